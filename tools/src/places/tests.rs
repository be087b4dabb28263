use glam::{Affine3A, Vec3};
use zlab_scenes::{RayCaster, Scene};

use super::Places;

fn places_of(scene: &Scene) -> Places {
    Places::find(&RayCaster::new(scene), None, 0)
}

#[test]
fn every_room_of_every_storey_has_places_in_any_units() {
    for scale in [1.0, 100.0] {
        let mut scene = zlab_scenes::open("rooms:storeys=3").unwrap();
        scene
            .objects
            .iter_mut()
            .for_each(|it| it.transform = Affine3A::from_scale(Vec3::splat(scale)) * it.transform);
        let places = places_of(&scene);
        assert!((1.5..1.8).contains(&(places.eye_height.unwrap() / scale)), "{:?}", places.eye_height);
        let rooms = scene.objects.iter().zip(scene.object_bounds()).filter(|(object, _)| object.mesh == 0);
        let mut housed = 0;
        for (_, room) in rooms {
            let inside =
                Vec::from_iter(places.all.iter().filter(|place| room.distance_from(place.eye) == 0.0));
            let storey = (room.min.y / scale / 3.4).round() as usize;
            assert!(
                inside.len() > 20 && inside.iter().all(|place| place.storey == storey),
                "{room:?}: {inside:?}"
            );
            housed += inside.len();
        }
        assert_eq!(housed, places.all.len(), "no place is on the roof or between rooms");
    }
}

#[test]
fn no_place_is_inside_a_solid() {
    for is_double_sided in [false, true] {
        let mut scene = zlab_scenes::open("gallery:faults=0").unwrap();
        let index = scene.objects.iter().position(|object| &*object.name == "crate").unwrap();
        scene.objects[index].transform =
            Affine3A::from_translation(Vec3::Y) * Affine3A::from_scale(Vec3::splat(4.0));
        scene.materials[scene.objects[index].material].double_sided = is_double_sided;
        let solid = scene.object_bounds()[index];
        let places = places_of(&scene);
        assert!(
            places.all.len() > 500 && places.all.iter().all(|place| solid.distance_from(place.eye) > 0.0)
        );
    }
}

#[test]
fn an_object_is_looked_at_from_around_it_and_a_seed_gives_the_same_places() {
    let mut scene = zlab_scenes::open("gallery:faults=0").unwrap();
    let caster = RayCaster::new(&scene);
    let [first, again, other] = [1, 1, 2].map(|seed| Places::find(&caster, None, seed).all);
    assert!(first == again && first != other);

    scene.cameras.clear();
    scene.objects.retain(|object| &*object.name == "crate");
    scene.objects[0].transform = Affine3A::from_scale(Vec3::splat(20.0));
    let places = places_of(&scene);
    assert!(
        places.eye_height.is_none() && places.all.iter().all(|it| places.bounds.distance_from(it.eye) > 0.0)
    );
}
