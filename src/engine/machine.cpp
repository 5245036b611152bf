#include "engine/machine.hpp"

#include <fmt/format.h>
#include <link.h>
#include <omp.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "core/text.hpp"

namespace ombros {
namespace {

constexpr int kMostCpus = CPU_SETSIZE;

std::optional<int> positive_variable(const char* name) {
  const char* text = std::getenv(name);
  const long value = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
  return value > 0 ? std::optional(static_cast<int>(std::min<long>(value, kMostCpus)))
                   : std::nullopt;
}

/// A bit for each CPU that this rank may use. With OMP_PROC_BIND the main thread is bound to one
/// place already, so OpenMP's places count too.
std::vector<unsigned char> cpu_mask() {
  cpu_set_t set;
  CPU_ZERO(&set);
  sched_getaffinity(0, sizeof(set), &set);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> cpus(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cpus.data());
    for (const int cpu : cpus) CPU_SET(cpu, &set);
  }
  std::vector<unsigned char> mask(sizeof(set));
  std::memcpy(mask.data(), &set, sizeof(set));
  return mask;
}

int cpu_count(const std::vector<unsigned char>& mask) {
  int count = 0;
  for (const unsigned char bits : mask) count += std::popcount(bits);
  return std::max(1, count);
}

/// The start of the GNU build id, which changes with any change to the program's code.
int read_build_id(dl_phdr_info* program, size_t /*size*/, void* result) {
  const auto padded = [](size_t length) { return (length + 3) / 4 * 4; };
  for (const auto& segment : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
    const uintptr_t address = program->dlpi_addr + segment.p_vaddr;
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers
    const auto* notes = reinterpret_cast<const unsigned char*>(address);
    for (size_t at = 0; segment.p_type == PT_NOTE && at + sizeof(ElfW(Nhdr)) <= segment.p_memsz;) {
      ElfW(Nhdr) note;
      std::memcpy(&note, notes + at, sizeof(note));
      at += sizeof(note) + padded(note.n_namesz);
      for (size_t i = 0; note.n_type == NT_GNU_BUILD_ID && i < std::min(6U, note.n_descsz); ++i) {
        *static_cast<std::string*>(result) += fmt::format("{:02x}", notes[at + i]);
      }
      at += padded(note.n_descsz);
    }
  }
  return 1;  // the first object is the program
}

/// The lowest number in the file `name` of a control group or of those above it.
double lowest_limit(const std::string& mount, std::filesystem::path group, const char* name) {
  double lowest = std::numeric_limits<double>::infinity();
  for (bool is_top = false; !is_top; group = group.parent_path()) {
    double limit = 0;
    if (std::ifstream(mount + (group / name).string()) >> limit) lowest = std::min(lowest, limit);
    is_top = !group.has_relative_path();
  }
  return lowest;
}

}  // namespace

std::string program_version() { return OMBROS_VERSION; }

std::string build_text() {
  std::string id;
  dl_iterate_phdr(read_build_id, &id);
  return fmt::format("{}, id {}", OMBROS_TOOLCHAIN, id.empty() ? "unknown" : id);
}

std::string cpu_text() {
  std::ifstream info("/proc/cpuinfo");
  std::string text;
  for (std::string line; std::getline(info, line) && !line.empty();) {
    const std::string key = line.substr(0, line.find_first_of("\t:"));
    if (key == "cpu family" || key == "model" || key == "model name" || key == "CPU part") {
      text += fmt::format("{}{}{}", text.empty() ? "" : ", ", key, line.substr(line.find(':') + 1));
    }
  }
  return text.empty() ? "unknown" : text;
}

Share share_of_node(const World& world, std::optional<int> asked) {
  const std::vector<unsigned char> mask = cpu_mask();
  const World::Node node = world.node(mask);
  const int cores = cpu_count(mask);
  if (!asked) asked = positive_variable("OMP_NUM_THREADS");
  if (!asked) asked = positive_variable("SLURM_CPUS_PER_TASK");
  // SLURM gives a task one core unless it is asked for more, whether or not it binds the task.
  const bool is_slurm_task = positive_variable("SLURM_NTASKS") && world.size() > 1;
  const int unasked = is_slurm_task ? 1 : std::clamp(cpu_count(node.cpus) / node.ranks, 1, cores);

  Share share{asked.value_or(unasked), node.ranks};
  if (share.threads > cores) {
    share.warning = fmt::format(
        "{} threads have only {} to run on, so they will be no faster; ask for fewer, or widen the "
        "binding (mpirun --bind-to none, or srun --cpus-per-task={})",
        share.threads, count_text(cores, "core"), share.threads);
  }
  return share;
}

double memory_limit_bytes() {
  double limit =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      limit = std::min(limit, lowest_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      limit =
          std::min(limit, lowest_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return limit;
}

double free_disk_bytes(const std::filesystem::path& file) {
  std::error_code unknown;  // the space then reads as the largest number
  const auto folder = std::filesystem::absolute(file).parent_path();
  return static_cast<double>(std::filesystem::space(folder, unknown).available);
}

}  // namespace ombros
