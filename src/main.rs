#[global_allocator]
static ALLOCATOR: repairlog::MeteredAllocator = repairlog::MeteredAllocator;

fn main() -> std::process::ExitCode {
    repairlog::cli_main()
}
