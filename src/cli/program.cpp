#include "cli/program.hpp"

#include <dlfcn.h>
#include <malloc.h>

#include <cerrno>
#include <cstdio>
#include <iostream>

#include "cli/arguments.hpp"
#include "engine/failure.hpp"
#include "engine/stop_request.hpp"

namespace ombros {
namespace {

/// GDAL may bring OpenBLAS with it, which starts a thread that spins on every core, in every rank.
/// It would start them again if it needed them.
void end_openblas_threads() {
  if (void* shut_down = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_")) {
    reinterpret_cast<int (*)()>(shut_down)();
  }
}

/// Output that was lost is a failure, unless its reader chose to leave, as `head` does.
Failure flush_standard_output() {
  std::cout.flush();
  const bool is_lost = std::fflush(stdout) != 0 || std::ferror(stdout) != 0;
  if (!is_lost || errno == EPIPE) return {};
  return {Failure::Kind::system, "cannot write to standard output; is its disk full?"};
}

}  // namespace

std::vector<Command> commands_of(const Program& program) {
  return {init_command(program),   check_command(program),   run_command(program),
          info_command(program),   convert_command(program), report_command(program),
          export_command(program), options_command(program)};
}

int run_program(int argc, char** argv, const std::vector<MethodEntry>& methods) noexcept {
  // Before MPI starts, which can take seconds, during which a signal would kill the run.
  if (argc > 1 && std::string_view(argv[1]) == "run") catch_stop_signals();
  // Blocks of rain come and go all the time; returning each to the system costs a quarter of a
  // fast run.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  end_openblas_threads();
  World world;
  Failure failure = Failure::of([&] {
    const Program program{world, methods};
    const std::vector<Command> commands = commands_of(program);
    const Command* command = parse_arguments(argc, argv, commands, world.is_root());
    if (command == nullptr) return;
    if (command->runs_on_all_ranks) return command->action();
    world.on_root(command->action);
  });
  const bool has_failed_together = failure.kind == Failure::Kind::system;
  if (!failure) failure = flush_standard_output();
  if (failure && world.is_root()) {
    const bool is_stop = failure.kind == Failure::Kind::stopped;
    std::fprintf(stderr, "%s %s\n", is_stop ? "Stopped" : "error:", failure.message.c_str());
  }
  if (has_failed_together) world.abandon();
  return failure.exit_code();
}

}  // namespace ombros
