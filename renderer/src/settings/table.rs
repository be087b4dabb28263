//! The one table of settings. The command line, the HUD, `verify` and the reference page derive from it.

use super::{Number, Setting, Value, choice};

choice! {
    pub(crate) enum Order {
        Scene = "scene",
        FrontToBack = "front-to-back",
        BackToFront = "back-to-front",
        Random = "random",
    }
}

choice! {
    pub(crate) enum Submit {
        Direct = "direct",
        Indirect = "indirect",
    }
}

choice! {
    pub(crate) enum Occlusion {
        Off = "off",
        Queries = "queries",
        Pyramid = "pyramid",
    }
}

choice! {
    pub(crate) enum QueryResults {
        Device = "device",
        Wait = "wait",
        LastFrame = "last-frame",
    }
}

/// A row is the key, the field with its type and its value in `naive`, the help, and any qualifiers.
macro_rules! settings {
    ($($group:literal {
        $($key:literal $field:ident: $type:ty = $naive:expr, $help:literal $(.$qualifier:ident $arguments:tt)*;)*
    })*) => {
        /// A value for every [`Setting`].
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct Settings { $($(pub(crate) $field: $type,)*)* }

        pub(super) const NAIVE: Settings = Settings { $($($field: $naive,)*)* };

        pub(super) static TABLE: &[Setting] = &[$($(
            Setting::new(
                [$group, $key, $help],
                <$type>::DOMAIN,
                |settings| settings.$field.spell(),
                |settings, text| <$type as Value>::parse(text).map(|value| settings.$field = value),
            )$(.$qualifier $arguments)*,
        )*)*];
    };
}

settings! {
    "Submission" {
        "submit" submit: Submit = Submit::Direct,
            "A draw call per object, or one indirect call for all objects that share a material's state.";
        "order" order: Order = Order::Scene,
            "The order of opaque draws. Front to back lets the depth test reject the most fragments.";
        "seed" seed: Number<0, 1_000_000> = Number(0),
            "Which random order to draw in."
            .when("order", &["random"]);
    }
    "Objects" {
        "frustum" frustum: bool = false,
            "Skip objects whose bounds are outside the view.";
        "occlusion" occlusion: Occlusion = Occlusion::Off,
            "Skip what is hidden, as found by occlusion queries on boxes or by a depth pyramid in compute.";
        "query-results" query_results: QueryResults = QueryResults::Device,
            "Use query results on the device, wait for them on the CPU (a stall), or use last frame's (popping)."
            .when("occlusion", &["queries"]).lossy_at(&["last-frame"]);
    }
    "Fragments" {
        "prepass" prepass: bool = false,
            "Draw depth first, then shade only the fragments at that depth.";
    }
}
