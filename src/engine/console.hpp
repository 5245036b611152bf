#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "engine/stopwatch.hpp"

namespace ombros {

/// Messages and progress on standard error: a bar with the time left on a terminal, and plain,
/// occasional lines in a log. Warnings are shown even when it is quiet.
class Console {
 public:
  using Listener =
      std::function<void(const std::string& activity, int64_t finished, int64_t items)>;

  /// A listener is told of the progress some ten times a second, in place of the bar.
  explicit Console(bool quiet, Listener listener = {});
  ~Console() { clear_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void say(const std::string& text);
  void warn(const std::string& text);

  /// Starts a list of items, some of which an earlier run may have finished. Lists of one name that
  /// follow one another are rounds of one piece of work, with `rounds_after` more expected.
  void begin(std::string activity, int64_t finished, int64_t items, double rounds_after = 0);
  /// Cheap; it decides by itself when to print.
  void show(int64_t finished);

 private:
  void clear_bar();
  [[nodiscard]] std::string count_and_time_left(int64_t finished) const;

  bool is_quiet_;
  bool is_terminal_;
  Listener listener_;
  bool has_bar_ = false;
  std::string activity_;
  int64_t items_ = 0;  ///< of all rounds
  int64_t of_earlier_rounds_ = 0;
  int64_t of_this_round_ = 0;
  int64_t finished_at_start_ = 0;
  int64_t last_finished_ = 0;
  double last_finished_s_ = 0;
  Stopwatch since_begin_;
  Stopwatch since_print_;
  double log_interval_s_ = 5;
};

}  // namespace ombros
