#pragma once

#include <mutex>

#include "store/checksums.hpp"

namespace ombros {

/// Passes one item's blocks on to the store. On the way, and on the item's own threads, it takes
/// their checksums and warns of impossible rain.
class ItemSink final : public Sink {
 public:
  ItemSink(const Layout& layout, const StorePieces& pieces, Context& context, Sink& store)
      : Sink(layout.places),
        step_(layout.time.step),
        pieces_(pieces),
        context_(context),
        store_(store) {}

  void write(Block block) override;

  /// Once the item has ended.
  [[nodiscard]] const PieceChecksums& checksums() const { return checksums_; }

 private:
  Seconds step_;
  const StorePieces& pieces_;
  Context& context_;
  Sink& store_;
  std::mutex mutex_;
  PieceChecksums checksums_;
};

}  // namespace ombros
