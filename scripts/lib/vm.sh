# shellcheck shell=bash
# A virtual machine with a virtio GPU and a plain VGA card, for KMS. It runs this machine's own
# programs and libraries, shared read-only, and needs neither root nor KVM.

VM=$TARGET/vm
VM_MODULES=(virtio_pci 9pnet_virtio 9p virtio-gpu)
# The VGA card's driver is loaded only by the tests that need it.
VM_LATE_MODULE=cirrus

# choose_kernel PACKAGE...: the packages that depend on the kernel to boot, of which apt knows one.
choose_kernel() {
    VM_IMAGES=("$@")
    VM_KERNEL=$VM/kernel-$(cksum <<<"$* ${VM_MODULES[*]} $VM_LATE_MODULE" | cut -d' ' -f1)
}
choose_kernel linux-image-amd64 linux-image-generic

# Unpacks the distribution's kernel, without installing it.
fetch_kernel() {
    [[ -d $VM_KERNEL ]] && return
    local images packages unpacked=$SCRATCH/kernel
    kernel_packages() {
        apt-cache depends "$@" 2>/dev/null | awk '/Depends: linux-(image|modules|binary)-.*[0-9]\./ { print $2 }'
    }
    images=$(kernel_packages "${VM_IMAGES[@]}")
    if [[ -z $images ]]; then
        as_root apt-get update -qq
        images=$(kernel_packages "${VM_IMAGES[@]}")
    fi
    [[ -n $images ]] || die "apt knows no kernel package to boot"
    # Ubuntu keeps the modules in packages of their own.
    mapfile -t packages <<<"$images"
    mapfile -t packages < <({ echo "$images"; kernel_packages "${packages[@]}"; } | sort -u)
    say "Downloading: ${packages[*]}"
    mkdir -p "$unpacked" "$VM"
    (cd "$SCRATCH" && apt-get download -qq "${packages[@]}")
    for package in "$SCRATCH"/*.deb; do
        dpkg-deb --extract "$package" "$unpacked"
    done
    [[ -d $unpacked/lib/modules ]] || ln -s usr/lib "$unpacked/lib"

    # Only the kernel and the modules in use are kept, the latter named in the order of loading.
    local version module last count=10 kept=$SCRATCH/kept PATH=$PATH:/usr/sbin:/sbin
    version=$(basename "$unpacked"/lib/modules/*)
    depmod --basedir "$unpacked" "$version"
    mkdir "$kept"
    cp "$unpacked"/boot/vmlinuz-* "$kept/vmlinuz"
    while read -r module; do
        last=$module
        case $module in
            *.xz) xz -dc "$module" ;;
            *.zst) zstd -dc "$module" ;;
            *) cat "$module" ;;
        esac >"$kept/$((count++)).ko"
    done < <(modprobe --dirname "$unpacked" --set-version "$version" --show-depends \
        --all "${VM_MODULES[@]}" "$VM_LATE_MODULE" | awk '$1 == "insmod" && !seen[$2]++ { print $2 }')
    [[ $last == *"/$VM_LATE_MODULE"* ]] || die "the kernel has no module $VM_LATE_MODULE"
    mv "$kept/$((count - 1)).ko" "$kept/second-card.late"
    mv "$kept" "$VM_KERNEL"
}

make_initramfs() {
    local tree=$SCRATCH/initramfs
    mkdir -p "$tree"/{boot,dev,proc,sys,usr,exchange,tmp}
    cp "$(command -v busybox)" "$VM_KERNEL"/*.{ko,late} "$tree/boot"
    cp "$ROOT/scripts/lib/vm-init" "$tree/init"
    printf '%s\n' "$ROOT" >"$tree/boot/root"
    printf '%s\n' "$TARGET" >"$tree/boot/target"
    for folder in bin lib lib64; do
        ln -s "usr/$folder" "$tree/$folder"
    done
    (cd "$tree" && find . | cpio --quiet --create --format=newc) >"$SCRATCH/initramfs.cpio"
}

# Writes QEMU monitor commands: a dump of the screen whenever the guest asks for one. It is the VGA
# card's for as long as the guest keeps a file named `vga`.
serve_screenshots() {
    local exchange=$1 card
    while [[ -e $exchange/running ]]; do
        # An empty one is still being made, and its maker fails if it goes.
        if [[ -s $exchange/request ]]; then
            [[ -e $exchange/vga ]] && card=vga || card=gpu
            # The monitor runs commands in turn, so the second file shows that the first is whole.
            printf 'screendump %s %s\n' "$exchange/screen.ppm" $card "$exchange/dumped" $card
            while [[ -e $exchange/running && ! -e $exchange/dumped ]]; do sleep 0.02; done
            rm -f "$exchange/dumped" "$exchange/request"
        fi
        sleep 0.02
    done
}

# Builds a libgbm.so.1 that stands in front of the real one, and prints its folder.
build_mock_gbm() {
    local folder=$TARGET/mock-gbm real
    real=$(realpath "$(cc -print-file-name=libgbm.so.1)")
    mkdir -p "$folder"
    # The two have one name, so the mock needs the real one by its path, which a stand-in gives it.
    cc -shared -x c /dev/null -Wl,-soname,"$real" -o "$SCRATCH/real-gbm.so"
    cc -shared -fPIC -Wall -Werror -DREAL="\"$real\"" "$ROOT/winsys/tests/screens/kms/mock_gbm.c" \
        -Wl,--no-as-needed "$SCRATCH/real-gbm.so" -o "$folder/libgbm.so.1"
    echo "$folder"
}

# in_vm: runs the shell commands on standard input in the guest, and fails if any does.
in_vm() {
    local exchange=$SCRATCH/exchange share=security_model=none,multidevs=remap
    mkdir "$exchange"
    cat >"$exchange/job"
    need qemu-system-x86 busybox-static kmod cpio xz-utils zstd
    fetch_kernel
    make_initramfs
    touch "$exchange/running" "$SCRATCH/console"
    tail -f "$SCRATCH/console" &
    SERVERS+=($!)
    serve_screenshots "$exchange" | {
        timeout --foreground 900 qemu-system-x86_64 -accel tcg -cpu max -smp 2 -m 2048 \
            -nic none -vga none -display none -no-reboot \
            -device virtio-gpu-pci,id=gpu,max_outputs=2,xres=800,yres=600 -device cirrus-vga,id=vga \
            -kernel "$VM_KERNEL/vmlinuz" -initrd "$SCRATCH/initramfs.cpio" \
            -append "console=ttyS0 quiet panic=-1 vt.global_cursor_default=0 video=Virtual-2:800x600e" \
            -virtfs "local,mount_tag=usr,path=/usr,readonly=on,$share" \
            -virtfs "local,mount_tag=root,path=$ROOT,readonly=on,$share" \
            -virtfs "local,mount_tag=target,path=$TARGET,readonly=on,$share" \
            -virtfs "local,mount_tag=exchange,path=$exchange,$share" \
            -serial "file:$SCRATCH/console" -monitor stdio >/dev/null || true
        rm "$exchange/running"
    }
    [[ -e $exchange/passed ]] || die "the tests in the virtual machine failed"
}
