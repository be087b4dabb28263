use glam::{Affine3A, Vec3, Vec4};
use zlab_scenes::{Aabb, AlphaMode, Camera, Material, Object, RayCaster, Scene};

use super::{PlaceOptions, Places, SceneKind};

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

/// A level of solid boxes, in metres.
struct Blockout(Scene);

impl Blockout {
    /// Ground that reaches `reach` to each side, with its top at 0.
    fn on_ground(reach: f32) -> Self {
        let gallery = zlab_scenes::open("gallery:faults=0").unwrap();
        let mut scene = Scene::default();
        scene.meshes = Vec::from_iter(gallery.meshes.into_iter().filter(|mesh| mesh.name == "crate"));
        let mut level = Self(scene);
        level.block([-reach, -1.0, -reach], [reach, 0.0, reach]);
        level
    }

    fn block(&mut self, min: [f32; 3], max: [f32; 3]) -> &mut Material {
        let bounds = Aabb::around([min.into(), max.into()]);
        let transform =
            Affine3A::from_translation(bounds.center()) * Affine3A::from_scale(bounds.half_extent() / 0.4);
        self.0.objects.push(Object::new("block", 0, self.0.materials.len(), transform));
        self.0.materials.push_mut(Material::colored(Vec4::ONE))
    }

    /// A room of 8 by 8 around the origin, with its floor at `y` and a doorway towards +Z.
    fn room(&mut self, y: f32, is_closed: bool) {
        self.block([-4.2, y, -4.2], [-4.0, y + 2.8, 4.2]);
        self.block([4.0, y, -4.2], [4.2, y + 2.8, 4.2]);
        self.block([-4.0, y, -4.2], [4.0, y + 2.8, -4.0]);
        self.block([-4.0, y, 4.0], [-0.5, y + 2.8, 4.2]);
        self.block([0.5, y, 4.0], [4.0, y + 2.8, 4.2]);
        self.block([-0.5, y + 2.1, 4.0], [0.5, y + 2.8, 4.2]);
        if is_closed {
            self.block([-0.5, y, 4.08], [0.5, y + 2.1, 4.12]);
        }
        self.block([-4.2, y + 2.8, -4.2], [4.2, y + 3.0, 4.2]);
    }

    /// Two closed rooms, one above the other, in a yard with a few sheds.
    fn house() -> Self {
        let mut level = Self::on_ground(14.0);
        level.room(0.0, true);
        level.room(3.0, true);
        for [x, z] in [[-12.0, -12.0], [8.0, -12.0], [-12.0, 8.0], [8.0, 8.0]] {
            level.block([x, 0.0, z], [x + 4.0, 3.0, z + 4.0]);
        }
        level
    }

    fn scaled(mut self, scale: f32) -> Self {
        for object in &mut self.0.objects {
            object.transform = Affine3A::from_scale(Vec3::splat(scale)) * object.transform;
        }
        self
    }

    fn places(&self, change: impl FnOnce(&mut PlaceOptions)) -> Result<Places, String> {
        let mut options = PlaceOptions::default();
        change(&mut options);
        Places::find_with(&RayCaster::new(&self.0), &options, 0, 1.0).map_err(|error| error.to_string())
    }
}

/// The heights of the floors that places stand on, in whole decimetres, inside the house and outside it.
fn floors(places: &Places) -> [Vec<i32>; 2] {
    [true, false].map(|is_inside| {
        let own = places.all.iter().filter(|it| (it.eye.x.abs().max(it.eye.z.abs()) < 4.0) == is_inside);
        let heights = own.map(|it| (10.0 * (it.eye.y - places.eye_height.unwrap())).round() as i32);
        std::collections::BTreeSet::from_iter(heights).into_iter().collect()
    })
}

#[test]
fn a_closed_door_or_a_lift_loses_no_floor_and_a_roof_or_furniture_gains_none() {
    let mut level = Blockout::house();
    // A low bed is within a step of the floor, and a wide table is not.
    level.block([-4.0, 0.0, -4.0], [-2.0, 0.35, -2.2]);
    level.block([0.0, 0.7, -3.0], [2.8, 0.75, 0.0]);
    assert_eq!(floors(&level.places(|_| {}).unwrap()), [vec![0, 30], vec![0]]);
}

#[test]
fn starts_and_a_box_choose_the_floors() {
    let level = Blockout::house();
    let from =
        |starts: &[[f32; 3]]| level.places(|it| it.starts = starts.iter().map(|&it| it.into()).collect());
    assert_eq!(floors(&from(&[[1.0, 4.7, 1.0]]).unwrap()), [vec![30], vec![]]);
    assert_eq!(floors(&from(&[[0.0, 6.0, 0.0], [6.0, 0.0, 0.0]]).unwrap()), [vec![60], vec![0]]);
    assert!(from(&[[90.0, 1.0, 0.0]]).unwrap_err().contains("no floor under the start 90,1,0"));

    let within = Aabb::around([Vec3::new(-3.0, 0.0, -3.0), Vec3::new(0.0, 2.0, 3.0)]);
    let places = level.places(|it| it.within = Some(within)).unwrap();
    assert!(places.all.len() > 100 && places.all.iter().all(|it| within.distance_from(it.eye) == 0.0));
    assert_eq!(level.places(|it| it.kind = Some(SceneKind::Object)).unwrap().eye_height, None);
}

#[test]
fn a_player_walks_through_a_doorway_and_up_stairs_but_not_through_a_collider() {
    let mut level = Blockout::on_ground(14.0);
    level.room(0.0, false);
    for step in 0..15u8 {
        let [rise, run] = [0.2 * f32::from(step + 1), 0.3 * f32::from(14 - step)];
        level.block([4.2 + run, 0.0, -1.0], [4.5 + run, rise, 1.0]);
    }
    // A roof with nothing to see from it would be left out as an empty plain.
    level.block([-4.2, 3.0, -4.2], [-4.0, 5.5, 4.2]);
    level.block([-4.0, 3.0, -4.2], [4.2, 5.5, -4.0]);
    let from_inside = |level: &Blockout| floors(&level.places(|it| it.starts = vec![Vec3::Y]).unwrap());
    assert_eq!(from_inside(&level)[0], [0, 30]);

    level.block([-1.0, 0.0, 4.0], [1.0, 2.5, 4.2]);
    level.0.objects.last_mut().unwrap().name = "UBX_Barrier".into();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), zlab_scenes::to_glb(&level.0).unwrap()).unwrap();
    let reopened = Blockout(zlab_scenes::open(folder.path().join("a.glb")).unwrap());
    assert_eq!(from_inside(&reopened), [vec![0], vec![]]);
}

#[test]
fn water_glass_and_leaves_are_no_floor() {
    let mut level = Blockout::house();
    level.block([5.0, 0.0, -7.0], [13.0, 0.05, -3.0]).name = "Pond_01".into();
    let glass = level.block([5.0, 0.8, 3.0], [13.0, 0.85, 7.0]);
    (glass.alpha, glass.base_color.w) = (AlphaMode::Blend, 0.3);
    let leaves = level.block([-13.0, 0.0, -6.0], [-5.0, 0.3, 6.0]);
    *leaves = leaves.clone().textured(Some(0));
    leaves.alpha = AlphaMode::Mask { cutoff: 0.5 };
    level.0.textures.push(zlab_scenes::Texture::new(image::RgbaImage::new(2, 2)));

    let places =
        level.places(|it| it.starts = vec![Vec3::new(0.0, 1.0, 9.0), Vec3::new(0.0, 1.0, -9.0)]).unwrap();
    assert_eq!(floors(&places), [vec![], vec![0]]);
    let bounds = level.0.object_bounds();
    for barrier in &bounds[bounds.len() - 3..bounds.len() - 1] {
        assert!(places.all.iter().all(|it| barrier.distance_from(it.eye.with_y(barrier.max.y)) > 0.0));
    }
}

#[test]
fn doors_tell_the_units() {
    for (scale, units) in
        [(1.0, "metres"), (100.0, "centimetres"), (39.37, "inches"), (23.0, "no usual unit")]
    {
        let guess = Blockout::house().scaled(scale).places(|_| {}).unwrap().guess;
        assert!((1.6..1.8).contains(&(guess.eye_height.unwrap() / scale)), "{guess}");
        assert!(
            guess.reason.contains("doors") && guess.reason.contains(&format!("suits {units}")),
            "{guess}"
        );
    }
}

#[test]
fn a_plain_to_the_horizon_gets_no_places_and_a_huge_level_is_sampled() {
    let mut level = Blockout::house();
    level.0.objects[0] = Blockout::on_ground(5000.0).0.objects[0].clone();
    let places = level.places(|_| {}).unwrap();
    assert!(floors(&places)[0] == [0, 30] && places.all.iter().all(|it| it.eye.length() < 40.0));

    level.block([4000.0, 0.0, 4000.0], [4005.0, 3.0, 4005.0]);
    let places = level.places(|_| {}).unwrap();
    assert!(places.guess.reason.contains("only") && floors(&places)[0] == [0, 30], "{}", places.guess);
}

#[test]
fn a_sculpture_on_a_plinth_is_an_object_that_fills_its_views() {
    let mut statue = Blockout::on_ground(8.0);
    statue.block([-2.0, 0.0, -2.0], [2.0, 25.0, 2.0]);
    let places = statue.places(|_| {}).unwrap();
    assert_eq!(places.guess.kind, SceneKind::Object);
    for camera in places.all.iter().map(|place| places.view(place, 0.0)) {
        let corners = statue.0.object_bounds().into_iter().flat_map(Aabb::corners);
        let in_view = corners.map(|it| camera.rotation.inverse() * (it - camera.eye));
        let reach = in_view.map(|it| it.x.abs().max(it.y.abs()) / -it.z).fold(0.0, f32::max)
            / 30f32.to_radians().tan();
        assert!((0.9..1.0).contains(&reach), "{reach}");
    }
    assert!(statue.places(|it| it.kind = Some(SceneKind::Level)).unwrap().eye_height.is_some());
}

#[test]
fn a_nose_against_a_wall_is_no_view() {
    let level = Blockout::house();
    let places = level.places(|_| {}).unwrap();
    let eye = Vec3::new(4.8, 1.7, 0.0);
    let is_view =
        |ahead: Vec3| places.is_meaningful(&RayCaster::new(&level.0), &Camera::look_at(eye, eye + ahead));
    assert!(!is_view(Vec3::NEG_X) && is_view(Vec3::new(0.6, -0.1, 1.0)));
}
