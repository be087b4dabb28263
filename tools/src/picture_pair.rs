//! Two pictures of one view, kept to be compared in a report.

use glam::UVec2;

/// A reference picture and another of the same size, in sRGB and in rows from the top.
#[derive(Clone, Debug)]
pub(crate) struct PicturePair {
    pub size: UVec2,
    pub reference: Vec<[u8; 3]>,
    pub other: Vec<[u8; 3]>,
}

impl PicturePair {
    /// Cuts both down to the window of at most `most` pixels that holds the most of their difference. Returns `None`
    /// if they are identical.
    pub fn cropped_to_difference(&self, most: UVec2) -> Option<Self> {
        let size = most.min(self.size);
        let width = self.size.x as usize;
        let mut columns = vec![0; width];
        self.differences().for_each(|(index, step)| columns[index % width] += step);
        let left = heaviest_window(&columns, size.x as usize)?;
        let kept = left..left + size.x as usize;

        let mut rows = vec![0; self.size.y as usize];
        let within = self.differences().filter(|(index, _)| kept.contains(&(index % width)));
        within.for_each(|(index, step)| rows[index / width] += step);
        let top = heaviest_window(&rows, size.y as usize)?;

        let crop = |pixels: &[[u8; 3]]| {
            let rows = pixels.chunks(width).skip(top).take(size.y as usize);
            rows.flat_map(|row| &row[kept.clone()]).copied().collect()
        };
        Some(Self { size, reference: crop(&self.reference), other: crop(&self.other) })
    }

    /// Each pixel's index, and its difference summed over the channels.
    fn differences(&self) -> impl Iterator<Item = (usize, u64)> {
        let difference =
            |(a, b): (&[u8; 3], &[u8; 3])| a.iter().zip(b).map(|(a, b)| u64::from(a.abs_diff(*b))).sum();
        self.reference.iter().zip(&self.other).map(difference).enumerate()
    }
}

/// Where the run of `length` weights with the greatest sum starts, unless that is zero. Of equal runs it takes the
/// middle one, which centres a small difference.
fn heaviest_window(weights: &[u64], length: usize) -> Option<usize> {
    let sums = Vec::from_iter(weights.windows(length.max(1)).map(|window| window.iter().sum::<u64>()));
    let greatest = *sums.iter().max().filter(|sum| **sum > 0)?;
    let starts = Vec::from_iter((0..sums.len()).filter(|&start| sums[start] == greatest));
    Some(starts[starts.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: UVec2 = UVec2::new(40, 30);

    fn differing_at(pixels: &[(usize, usize, u8)]) -> PicturePair {
        let reference = vec![[0; 3]; SIZE.element_product() as usize];
        let mut other = reference.clone();
        pixels.iter().for_each(|&(x, y, step)| other[y * SIZE.x as usize + x] = [step; 3]);
        PicturePair { size: SIZE, reference, other }
    }

    #[test]
    fn a_crop_is_centred_on_the_greatest_difference() {
        let crop =
            differing_at(&[(2, 2, 10), (30, 20, 200)]).cropped_to_difference(UVec2::new(9, 5)).unwrap();
        assert_eq!((crop.size, crop.reference.len()), (UVec2::new(9, 5), 45));
        assert_eq!(crop.other.iter().position(|it| *it == [200; 3]), Some(2 * 9 + 4));
    }

    #[test]
    fn a_crop_stays_inside_the_picture_and_identical_pictures_have_none() {
        let corner = differing_at(&[(39, 29, 1)]);
        assert_eq!(corner.cropped_to_difference(UVec2::splat(4)).unwrap().other[15], [1; 3]);
        assert_eq!(corner.cropped_to_difference(UVec2::splat(400)).unwrap().size, SIZE);
        assert!(differing_at(&[]).cropped_to_difference(UVec2::splat(4)).is_none());
    }
}
