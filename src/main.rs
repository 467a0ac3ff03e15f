use jme_vm::system::HugePages;
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: HugePages<MiMalloc> = HugePages(MiMalloc);

fn main() -> std::process::ExitCode {
    jme::main()
}
