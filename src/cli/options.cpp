#include <fmt/core.h>

#include "cli/command.hpp"
#include "experiment/keys/manual.hpp"

namespace ombros {

Command options_command(const Program& program) {
  return {"options", "Print the keys and options of every method, as Markdown", {}, [&program] {
            fmt::print("{}", options_page(program.methods));
          }};
}

}  // namespace ombros
