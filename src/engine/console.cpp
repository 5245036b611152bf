#include "engine/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "core/text.hpp"

namespace ombros {
namespace {

constexpr double kBarIntervalS = 0.1;
constexpr double kLongestLogIntervalS = 300;
constexpr int64_t kBarCells = 24;

bool can_draw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

/// A closed or full log must not end a run, so the result is not looked at.
void print(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

Console::Console(bool quiet, Listener listener)
    : is_quiet_(quiet), is_terminal_(can_draw()), listener_(std::move(listener)) {}

void Console::say(const std::string& text) {
  clear_bar();
  if (!is_quiet_) print(text + "\n");
}

void Console::warn(const std::string& text) {
  clear_bar();
  print("warning: " + text + "\n");
}

void Console::begin(std::string activity, int64_t finished, int64_t items, double rounds_after) {
  const bool goes_on = activity == activity_;
  of_earlier_rounds_ = goes_on ? of_earlier_rounds_ + of_this_round_ : 0;
  of_this_round_ = items;
  items_ = of_earlier_rounds_ + items + std::llround(rounds_after * static_cast<double>(items));
  finished_at_start_ = (goes_on ? finished_at_start_ : 0) + finished;
  last_finished_ = of_earlier_rounds_ + finished;
  activity_ = std::move(activity);
  if (!goes_on) since_begin_.restart();
  last_finished_s_ = since_begin_.seconds();
}

void Console::show(int64_t finished) {
  finished += of_earlier_rounds_;
  if (finished != last_finished_) {
    last_finished_ = finished;
    last_finished_s_ = since_begin_.seconds();
  }
  if (listener_) {
    if (since_print_.lap(kBarIntervalS)) listener_(activity_, finished, items_);
    return;
  }
  if (is_quiet_ || !since_print_.lap(is_terminal_ ? kBarIntervalS : log_interval_s_)) return;
  if (!is_terminal_) {
    print(fmt::format("{}: {}\n", activity_, count_and_time_left(finished)));
    log_interval_s_ = std::min(1.5 * log_interval_s_, kLongestLogIntervalS);
    return;
  }
  const std::string filled(kBarCells * finished / items_, '#');
  const std::string line =
      fmt::format("{} [{:-<{}}] {}", activity_, filled, kBarCells, count_and_time_left(finished));
  print("\r" + line.substr(0, terminal_columns() - 1) + "\033[K");
  has_bar_ = true;
}

std::string Console::count_and_time_left(int64_t finished) const {
  std::string text = fmt::format("{} of {} ({} %)", count_text(finished), count_text(items_),
                                 100 * finished / items_);
  if (finished == finished_at_start_) return text;
  const double total_s = last_finished_s_ * static_cast<double>(items_ - finished_at_start_) /
                         static_cast<double>(finished - finished_at_start_);
  return text + ", " + elapsed_text(std::max(0.0, total_s - since_begin_.seconds())) + " left";
}

void Console::clear_bar() {
  if (has_bar_) print("\r\033[K");
  has_bar_ = false;
}

}  // namespace ombros
