//! Hashing with a fixed seed, so that every run does the same work.

pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;

pub type Set<K> = std::collections::HashSet<K, foldhash::fast::FixedState>;

#[inline]
pub fn hash_ids(ids: impl IntoIterator<Item: Into<u32>>) -> u64 {
    ids.into_iter().fold(0x243f_6a88_85a3_08d3, |hash, id| {
        let wide = u128::from(hash ^ u64::from(id.into())) * 0x9e37_79b9_7f4a_7c15;
        (wide >> 64) as u64 ^ wide as u64
    })
}
