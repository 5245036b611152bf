#include "engine/world.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <thread>

#include "core/errors.hpp"
#include "engine/failure.hpp"

#ifdef __SANITIZE_ADDRESS__
// MPI libraries leak, in plug-ins that are unloaded before a suppression could name them. So leaks
// are sought in the runs without MPI.
extern "C" int __lsan_is_turned_off() {
  int has_mpi = 0;
  MPI_Initialized(&has_mpi);
  return has_mpi;
}
#endif

namespace ombros {
namespace {

bool was_launched() {
  // Open MPI's mpirun, srun with PMIx or PMI-2, the MPICH family, and Cray's launchers.
  constexpr std::array kSigns{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "ALPS_APP_PE"};
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return (tasks != nullptr && std::string_view(tasks) != "1") ||
         std::ranges::any_of(kSigns, [](const char* name) { return std::getenv(name) != nullptr; });
}

void wait(MPI_Request& request) {
  int finished = 0;
  for (int tries = 0; finished == 0; ++tries) {
    MPI_Test(&request, &finished, MPI_STATUS_IGNORE);
    if (finished == 0 && tries > 200) std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

}  // namespace

World::World() : has_mpi_(was_launched()) {
  if (!has_mpi_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

World::~World() {
  if (has_mpi_) MPI_Finalize();
}

void World::demand_all_tasks() const {
  // The launcher nearest to the program counts: mpirun may itself run inside a step of SLURM.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* tasks = std::getenv(name);
    if (tasks == nullptr) continue;
    if (std::strtol(tasks, nullptr, 10) <= size_) return;
    throw InputError(fmt::format(
        "the launcher started {} tasks ({}), but MPI joined only {}, so they would all write the "
        "same store. Give srun the interface that your MPI has, as in --mpi=pmix or --mpi=pmi2 "
        "('srun --mpi=list' names them, and ombros's job scripts take SLURM_MPI_TYPE), or start "
        "ombros with that MPI's own mpirun. To run each task on its own, unset {}",
        tasks, name, size_, name));
  }
}

void World::together(const std::function<void()>& action) const {
  if (size_ == 1) return action();
  Failure failure = Failure::of(action);
  std::array<int, 2> worst{static_cast<int>(failure.kind), rank_};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, worst.data(), 1, MPI_2INT, MPI_MAXLOC, MPI_COMM_WORLD, &request);
  wait(request);
  failure.kind = static_cast<Failure::Kind>(worst[0]);
  if (failure) broadcast(failure.message, worst[1]);
  failure.throw_if_any();
}

void World::on_root(const std::function<void()>& action) const {
  together([&] {
    if (is_root()) action();
  });
}

std::string World::from_root(const std::function<std::string()>& make) const {
  std::string bytes;
  on_root([&] { bytes = make(); });
  // A rank that has no room for a large message must not leave the others waiting in it.
  std::string length = std::to_string(bytes.size());
  broadcast(length, 0);
  together([&] { bytes.resize(std::stoull(length)); });
  broadcast(bytes, 0);
  return bytes;
}

void World::abandon() {
  together([] {});
  has_mpi_ = false;
}

void World::broadcast(std::string& bytes, int from) const {
  if (size_ == 1) return;
  uint64_t length = bytes.size();
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&length, 1, MPI_UINT64_T, from, MPI_COMM_WORLD, &request);
  wait(request);
  bytes.resize(length);
  constexpr uint64_t kPiece = uint64_t{1} << 30U;  // counts are of type int
  for (uint64_t at = 0; at < length; at += kPiece) {
    MPI_Bcast(&bytes[at], static_cast<int>(std::min(kPiece, length - at)), MPI_BYTE, from,
              MPI_COMM_WORLD);
  }
}

World::Node World::node(std::vector<unsigned char> cpu_mask) const {
  Node result{1, std::move(cpu_mask)};
  if (size_ == 1) return result;
  MPI_Comm sharing = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &sharing);
  MPI_Comm_size(sharing, &result.ranks);
  MPI_Allreduce(MPI_IN_PLACE, result.cpus.data(), static_cast<int>(result.cpus.size()), MPI_BYTE,
                MPI_BOR, sharing);
  MPI_Comm_free(&sharing);
  return result;
}

void World::send(int to, const std::string& bytes) const {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD,
            &request);
  wait(request);
}

std::optional<World::Message> World::receive() const {
  if (size_ == 1) return std::nullopt;
  int has_come = 0;
  MPI_Status status;
  // Open MPI looks for a message before it takes in new ones, so the first probe can miss it.
  for (int tries = 0; tries < 2 && has_come == 0; ++tries) {
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
  }
  if (has_come == 0) return std::nullopt;
  int length = 0;
  MPI_Get_count(&status, MPI_BYTE, &length);
  Message message{status.MPI_SOURCE, std::string(length, '\0')};
  MPI_Recv(message.bytes.data(), length, MPI_BYTE, message.from, 0, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

}  // namespace ombros
