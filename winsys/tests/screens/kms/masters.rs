//! A seat manager's descriptor, which loses the card to another master and gets it back.

use std::time::{Duration, Instant};

use drm::Device as _;
use mullion_winsys::{Disabled, Event};

use super::console::{Terminal, switch_to};
use super::rival::Card;
use super::{
    FULL, GONE, SMALL, all_dirty, await_news, back, expect_filled, news, settle, stage_on,
};
use crate::Stage;
use crate::common::{BLUE, GREEN, RED, builder};

/// A stage, and the manager's copy of its descriptor.
fn managed(disabled: &str) -> (Stage, Card) {
    let seat = Card::open();
    let builder = builder().disabled(Disabled::parse(disabled));
    (stage_on(builder.drm_fd(seat.0.try_clone().unwrap().into())), seat)
}

#[test]
fn a_mode_that_another_master_set_between_two_swaps_is_undone() {
    for disabled in ["", "atomic-kms"] {
        let (stage, seat) = managed(disabled);
        stage.present(RED);
        settle(&stage.window);
        // The kernel refuses a flip in a larger mode, and crops it in a smaller one.
        for (size, colour) in [((1024, 768), GREEN), (SMALL, BLUE)] {
            seat.release_master_lock().unwrap();
            let rival = Card::open();
            rival.take_over(rival.mode(size));
            rival.release_master_lock().unwrap();
            seat.acquire_master_lock().unwrap();
            assert_eq!(rival.planes_in_use(), 2);
            stage.present(colour);
            expect_filled(colour, FULL);
            assert_eq!((news(&stage.window), rival.planes_in_use()), (vec![all_dirty(FULL)], 1));
        }
    }
}

#[test]
fn a_window_is_hidden_while_another_is_the_master_and_comes_back_by_itself() {
    for disabled in ["", "atomic-kms"] {
        let (stage, seat) = managed(disabled);
        assert!(!Terminal::open(1).is_handled(), "the console is the seat manager's");
        stage.present(RED);
        settle(&stage.window);
        seat.release_master_lock().unwrap();
        switch_to(2);
        assert_eq!(await_news(&stage.window), GONE);
        let rival = Card::open();
        rival.take_over(rival.mode((1024, 768)));

        let start = Instant::now();
        (0..10).for_each(|_| stage.window.swap_buffers().unwrap());
        assert!(start.elapsed() > Duration::from_millis(100), "a loop of swaps spins");
        switch_to(1);
        stage.context().renderer().dispatch().unwrap();
        assert_eq!(stage.window.next_event(), None);
        expect_filled([255; 4], (1024, 768));

        // Closing the card turns the output off, and no event tells of the new master.
        drop(rival);
        seat.acquire_master_lock().unwrap();
        assert_eq!(await_news(&stage.window), back(FULL));
        expect_filled(RED, FULL);
        stage.present(GREEN);
        stage.expect(|it| {
            matches!(it, Event::FrameComplete(it) if it.frame_counter == 11).then_some(())
        });
        expect_filled(GREEN, FULL);
    }
}

#[test]
fn a_program_that_only_swaps_comes_back_too_in_the_size_that_it_chose_meanwhile() {
    let (stage, seat) = managed("");
    stage.present(RED);
    seat.release_master_lock().unwrap();
    stage.present(RED);
    stage.window.hide().unwrap();
    stage.window.resize(SMALL.0, SMALL.1).unwrap();
    stage.window.show().unwrap();
    stage.present(RED);
    assert!(!stage.window.is_visible());
    seat.acquire_master_lock().unwrap();
    stage.present(GREEN);
    expect_filled(GREEN, SMALL);
}
