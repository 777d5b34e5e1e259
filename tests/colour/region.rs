//! Parts of pictures: views of an image, and renders of a region.

use twinframe::{Camera, Image, ImageFormat, Pass, Pixels, Region, Scene, Settings, ToneMap};

use crate::support::drivers::cpu;

#[test]
fn views_crop_and_stride_in_any_order() {
    let image = Image::from_pixels(10, 6, Pixels::Id((0..60).collect())).unwrap();
    let strided = image.view().strided(3, 2).unwrap();
    assert_eq!((strided.width(), strided.height()), (4, 3));
    let view = strided.cropped(Region::new(1, 1, 3, 2)).unwrap().strided(2, 1).unwrap();
    assert_eq!(view.pixels::<u32>().unwrap().copied().collect::<Vec<_>>(), [23, 29, 43, 49]);
    assert_eq!(
        view.to_image(),
        Image::from_pixels(2, 2, Pixels::Id(vec![23, 29, 43, 49])).unwrap()
    );
    assert_eq!([view.get::<u32>(1, 0), view.get(2, 0)], [Some(&29), None]);
    assert_eq!(view.get::<f32>(0, 0), None);

    for outside in
        [Region::new(3, 0, 2, 1), Region::new(0, 0, 0, 1), Region::new(1, 1, u32::MAX, 1)]
    {
        assert!(strided.cropped(outside).is_err(), "{outside}");
    }
    assert!(strided.strided(0, 1).is_err());
}

#[test]
fn a_region_has_exactly_the_bytes_of_that_part_of_the_whole() {
    let changes: [fn(&mut Settings); _] = [
        |_| {},
        |settings| settings.tone.dither = true,
        |settings| (settings.tone.glare, settings.exposure, settings.linear) = (0.4, 2.0, true),
        |settings| {
            (settings.tone.auto_exposure, settings.tone.glare) = (true, 0.4);
            (settings.tone.dither, settings.tone.grey, settings.msaa) = (true, true, 1);
        },
        |settings| (settings.tone_map, settings.tone.bit_depth) = (ToneMap::Sigmoid, 16),
        |settings| settings.pass = Pass::Depth,
        |settings| settings.pass = Pass::Id,
    ];
    let (scene, camera) = (Scene::builtin(), Camera::default());
    // Two renderers, so that no tile that is skipped can still hold the right picture.
    let (mut for_whole, mut for_parts) = (cpu(), cpu());
    for (case, change) in changes.iter().enumerate() {
        let mut settings = Settings::with_size(203, 151);
        change(&mut settings);
        let whole = for_whole.render(&scene, &camera, &settings).unwrap();
        for region in [Region::new(70, 65, 41, 30), Region::new(127, 3, 76, 148)] {
            settings.tone.region = Some(region);
            let part = for_parts.render(&scene, &camera, &settings).unwrap();
            let expected = whole.view().cropped(region).unwrap().to_image();
            assert!(part == expected, "case {case}, {region}");

            let [part, whole] = [&part, &whole]
                .map(|it| Image::decode(&it.encode(ImageFormat::Png).unwrap()).unwrap());
            assert!(part == whole.view().cropped(region).unwrap().to_image(), "case {case} as PNG");
        }
    }
}
