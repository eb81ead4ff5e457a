thread_local!(static CALLS: std::cell::Cell<u32> = std::cell::Cell::new(0));

fn main() {
    CALLS.set(1);
    println!("{}", tally::sign(CALLS.get() as i32));
}
