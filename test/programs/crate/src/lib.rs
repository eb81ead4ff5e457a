pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b {
        a
    } else {
        b
    }
}

pub fn total(words: &[&str]) -> Result<i32, std::num::ParseIntError> {
    let mut sum = 0;
    for word in words.iter().filter(|word| !word.is_empty()) {
        sum += word.parse::<i32>()?;
    }
    Ok(sum)
}

#[inline]
pub fn sign(value: i32) -> &'static str {
    match value {
        0 => "zero",
        1.. => "plus",
        _ => "minus",
    }
}

pub fn unused<T: Default>() -> T {
    T::default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn adds_up() {
        assert_eq!(super::total(&["1", "", "2"]), Ok(3));
        assert_eq!(super::larger(2, 1), 2);
    }
}
