#[test]
fn refuses_words() {
    assert!(tally::total(&["one"]).is_err());
    assert_eq!(tally::larger(0.5, 1.5), 1.5);
    assert_eq!(tally::sign(0), "zero");
}
