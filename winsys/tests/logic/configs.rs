use mullion_winsys::{Attribute, Config, ConfigRequest, Demand};
use proptest::prelude::*;
use proptest::sample::select;

fn config(id: u32, colour: u32, alpha: u32, depth: u32, samples: u32) -> Config {
    let mut it = Config::default();
    (it.id, it.red, it.green, it.blue) = (id, colour, colour, colour);
    (it.alpha, it.depth, it.samples) = (alpha, depth, samples);
    it
}

fn configs() -> impl Strategy<Value = Vec<Config>> {
    let one = (
        select(&[5, 8, 10][..]),
        select(&[0, 2, 8][..]),
        select(&[0, 16, 24][..]),
        select(&[0, 4][..]),
        any::<bool>(),
    );
    prop::collection::vec(one, 0..24).prop_map(|all| {
        let make = |(id, (colour, alpha, depth, samples, slow))| {
            let mut it = config(id, colour, alpha, depth, samples);
            it.slow = slow;
            it
        };
        (0..).zip(all).map(make).collect()
    })
}

fn request() -> impl Strategy<Value = ConfigRequest> {
    let value = || select(&[0, 1, 4, 8, 16, 24, u32::MAX][..]);
    let demand = prop_oneof![
        3 => Just(Demand::Any),
        2 => value().prop_map(Demand::AtLeast),
        1 => value().prop_map(Demand::Exactly),
        3 => value().prop_map(Demand::Prefer),
    ];
    prop::array::uniform4(demand).prop_map(|[colour, alpha, depth, samples]| {
        let request = ConfigRequest::new().color(colour).with(Attribute::Alpha, alpha);
        request.with(Attribute::Depth, depth).with(Attribute::Samples, samples)
    })
}

fn fits(request: &ConfigRequest, config: &Config) -> bool {
    Attribute::ALL.iter().all(|&each| match request.get(each) {
        Demand::AtLeast(least) => config.get(each) >= least,
        Demand::Exactly(exact) => config.get(each) == exact,
        _ => true,
    })
}

proptest! {
    #[test]
    fn the_candidates_are_exactly_the_configs_that_fit(request in request(), configs in configs()) {
        let mut found = request.choose(&configs).map_or(Vec::new(), |it| it.candidates().to_vec());
        prop_assert!(found.is_sorted_by_key(|config| config.slow));
        found.sort_by_key(|config| config.id);
        prop_assert_eq!(found, configs.into_iter().filter(|it| fits(&request, it)).collect::<Vec<_>>());
    }

    #[test]
    fn the_drivers_order_does_not_matter(request in request(), mut configs in configs()) {
        let forwards = request.choose(&configs).ok();
        configs.reverse();
        prop_assert_eq!(forwards, request.choose(&configs).ok());
    }

    #[test]
    fn no_rival_drops_fewer_preferences(request in request(), configs in configs()) {
        let Ok(choice) = request.choose(&configs) else { return Ok(()) };
        for rival in choice.candidates().iter().filter(|it| it.slow == choice.config().slow) {
            let theirs = request.choose(&[*rival]).unwrap().dropped().count();
            prop_assert!(choice.dropped().count() <= theirs);
        }
    }

    #[test]
    fn asking_for_the_nearest_value_gets_past_a_mismatch(request in request(), configs in configs()) {
        if let Err(mismatch) = request.choose(&configs) && let Some(nearest) = mismatch.nearest {
            let again = request.with(mismatch.attribute, Demand::Exactly(nearest)).choose(&configs);
            prop_assert!(!again.is_err_and(|next| next.attribute == mismatch.attribute));
        }
    }
}

#[test]
fn eight_bits_beat_ten_for_a_request_of_at_least_eight() {
    let configs = [config(1, 10, 2, 0, 0), config(2, 8, 8, 24, 4), config(3, 8, 8, 0, 0)];
    let request = ConfigRequest::new().color(Demand::AtLeast(8)).at_least(Attribute::Alpha, 1);
    assert_eq!(request.choose(&configs).unwrap().config().id, 3);
}

#[test]
fn a_choice_and_a_mismatch_explain_themselves() {
    let configs = [config(1, 8, 8, 0, 0), config(2, 8, 8, 0, 4)];
    let choice = ConfigRequest::new().prefer(Attribute::Samples, 8).choose(&configs).unwrap();
    assert!(choice.to_string().ends_with("dropped samples preferably 8, got 4"), "{choice}");
    let mismatch = ConfigRequest::new().at_least(Attribute::Samples, 8).choose(&configs);
    assert_eq!(
        mismatch.unwrap_err().to_string(),
        "no config has samples at least 8: that demand removed the last 2 candidates, whose nearest value is 4"
    );
}
