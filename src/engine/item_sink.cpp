#include "engine/item_sink.hpp"

#include "methods/world_record.hpp"

namespace ombros {

void ItemSink::write(Block block) {
  PieceChecksums of_block;
  pieces_.add(block, of_block);
  warn_of_impossible_rain(block, step_, context_);
  store_.write(std::move(block));
  const std::scoped_lock lock(mutex_);
  add_to(checksums_, of_block);
}

}  // namespace ombros
