#include "numerics/fft.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "core/random.hpp"

namespace ombros {
namespace {

std::vector<double> noise(int64_t count) {
  Random random(1, "fft");
  std::vector<double> values(count);
  for (double& value : values) value = random.normal();
  return values;
}

/// Runs the pieces last to first, as threads might.
struct Backwards final : Context {
  void parallel_for(int64_t count, const std::function<void(int64_t)>& body) override {
    for (int64_t i = count - 1; i >= 0; --i) body(i);
    pieces += count;
  }
  [[nodiscard]] int threads() const override { return 2; }
  void poll() override {}
  void warn(std::string /*text*/) override {}
  int64_t pieces = 0;
};

TEST(Fft, MatchesTheDefinitionAndInverts) {
  for (const auto& [rows, columns] : {std::pair{1, 1}, {1, 12}, {7, 1}, {5, 9}, {18, 34}}) {
    const RealFft fft(rows, columns);
    const auto values = noise(rows * columns);
    const auto spectrum = fft.forward(values);
    for (int64_t k = 0; k < fft.spectrum_size(); ++k) {
      const auto [v, u] = std::div(k, fft.spectrum_columns());
      Complex sum;
      for (int cell = 0; cell < rows * columns; ++cell) {
        const auto [y, x] = std::div(cell, columns);
        const double turns = 1.0 * v * y / rows + 1.0 * u * x / columns;
        sum += values[cell] * std::polar(1.0, -2 * std::numbers::pi * turns);
      }
      EXPECT_LT(std::abs(spectrum[k] - sum), 1e-10);
    }
    const auto back = fft.inverse(spectrum);
    for (size_t i = 0; i < back.size(); ++i) {
      EXPECT_NEAR(back[i] / (rows * columns), values[i], 1e-12);
    }
  }
}

TEST(Fft, AWindowIsAFieldPaddedWithZeros) {
  const RealFft fft(8, 10);
  const auto window = noise(3 * 4);
  std::vector<double> padded(80);
  for (int i = 0; i < 12; ++i) padded[i / 4 * 10 + i % 4] = window[i];
  std::vector<Complex> spectrum(fft.spectrum_size(), 99.0);
  fft.forward_window(window, 4, spectrum);
  EXPECT_EQ(spectrum, fft.forward(padded));
  std::vector<double> back(12);
  fft.inverse_window(spectrum, back, 4);
  for (int i = 0; i < 12; ++i) EXPECT_NEAR(back[i] / 80, window[i], 1e-12);
  EXPECT_THROW(fft.forward_window(window, 5, spectrum), std::logic_error);
}

TEST(Fft, ThreadsChangeNoBit) {
  const RealFft fft(150, 120);
  const auto values = noise(150 * 120);
  Backwards threads;
  const auto spectrum = fft.forward(values);
  EXPECT_EQ(fft.forward(values, &threads), spectrum);
  EXPECT_EQ(fft.inverse(spectrum, &threads), fft.inverse(spectrum));
  EXPECT_GT(threads.pieces, 4);
}

TEST(Fft, FastLengthsAreEvenAndSmooth) {
  EXPECT_EQ(fast_fft_length(0), 2);
  EXPECT_EQ(fast_fft_length(13), 16);
  EXPECT_EQ(fast_fft_length(59), 60);
  EXPECT_EQ(fast_fft_length(384), 384);
}

}  // namespace
}  // namespace ombros
