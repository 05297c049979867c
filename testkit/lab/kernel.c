/* An ioctl in front of Mesa's do-nothing DRM shims. It fills their holes, and appends a letter to the
 * file MULLION_LAB_LOG for each thing that a driver asks of the kernel:
 *   j  a job is submitted
 *   a  memory is allocated
 *   s  the job just submitted stores depth and stencil, which only vc4 lets the kernel see
 *
 * KERNEL is defined as the kernel driver's name. The numbers and layouts are Linux's DRM ABI. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum kernel { vc4, v3d, lima, panfrost, amdgpu };

static const struct {
    unsigned submit, allocate;
} requests[] = {
    [vc4] = { 0x40, 0x43 },      [v3d] = { 0x40, 0x42 },    [lima] = { 0x43, 0x41 },
    [panfrost] = { 0x40, 0x42 }, [amdgpu] = { 0x44, 0x40 },
};

enum {
    VC4_WAIT_SEQNO = 0x41,
    VC4_WAIT_BO = 0x42,
    SYNCOBJ_HANDLE_TO_FD = 0xc1,
    SYNCOBJ_FD_TO_HANDLE = 0xc2,
};

struct syncobj_handle {
    uint32_t handle, flags;
    int32_t fd;
};

struct vc4_submit {
    uint64_t lists[4];
    uint32_t sizes[5];
    uint16_t width, height;
    uint8_t tiles[4];
    struct {
        uint32_t buffer, offset, bits;
    } color_read, color_write, depth_read, depth_write;
};

static void note(char letter)
{
    const char *path = getenv("MULLION_LAB_LOG");
    int log = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
    if (log < 0 || write(log, &letter, 1) != 1)
        abort();
    close(log);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    unsigned number = _IOC_TYPE(request) == 'd' ? _IOC_NR(request) : 0;
    if (number == requests[KERNEL].submit)
        note('j');
    if (number == requests[KERNEL].allocate)
        note('a');
    if (KERNEL == vc4 && number == requests[vc4].submit) {
        if (((struct vc4_submit *)argument)->depth_write.buffer != UINT32_MAX)
            note('s');
        return 0;
    }
    if (KERNEL == vc4 && (number == VC4_WAIT_SEQNO || number == VC4_WAIT_BO))
        return 0;
    if (number == SYNCOBJ_HANDLE_TO_FD) {
        /* A fence that has passed is a descriptor that can be read. */
        ((struct syncobj_handle *)argument)->fd = eventfd(1, EFD_CLOEXEC);
        return 0;
    }
    if (number == SYNCOBJ_FD_TO_HANDLE)
        return 0;
    return ((__typeof__(ioctl) *)dlsym(RTLD_NEXT, "ioctl"))(fd, request, argument);
}
