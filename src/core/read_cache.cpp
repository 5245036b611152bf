#include "core/read_cache.hpp"

namespace ombros {
namespace {

int64_t bytes_of(const ReadCache::Piece& piece) {
  constexpr int64_t kBookkeepingBytes = 128;
  return kBookkeepingBytes + static_cast<int64_t>(piece->size() * sizeof(float));
}

}  // namespace

ReadCache::ReadCache(Reader reader, int64_t capacity_bytes)
    : reader_(std::move(reader)),
      route_([](const std::function<void()>& task) { task(); }),
      capacity_bytes_(capacity_bytes) {}

ReadCache::Piece ReadCache::piece(int64_t number) const {
  {
    const std::scoped_lock lock(cache_mutex_);
    if (const auto found = cache_.find(number); found != cache_.end()) {
      recently_used_.splice(recently_used_.begin(), recently_used_, found->second.use);
      return found->second.piece;
    }
  }
  Piece piece;
  route_([&] {
    const std::scoped_lock lock(reader_mutex_);
    piece = std::make_shared<const std::vector<float>>(reader_(number));
  });
  const std::scoped_lock lock(cache_mutex_);
  if (!cache_.contains(number)) {
    recently_used_.push_front(number);
    cache_.emplace(number, Cached{piece, recently_used_.begin()});
    bytes_ += bytes_of(piece);
  }
  while (bytes_ > capacity_bytes_ && cache_.size() > 1) {
    bytes_ -= bytes_of(cache_.extract(recently_used_.back()).mapped().piece);
    recently_used_.pop_back();
  }
  return piece;
}

}  // namespace ombros
