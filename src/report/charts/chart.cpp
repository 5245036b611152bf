#include "report/charts/chart.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "report/charts/frame.hpp"

namespace ombros::report {
namespace {

using Kind = Trace::Kind;

struct Look {
  const char* css;
  const char* marker;  ///< path commands from a point; null if the points are joined
  const char* sample;  ///< a path for the legend, in a box of 20 x 12
};
constexpr std::array<Look, 10> kLooks{{
    {"line", nullptr, "M1 6h18"},
    {"thin", nullptr, "M1 6h18"},
    {"dashes", nullptr, "M1 6h18"},
    {"band", nullptr, "M1 1h18v10h-18z"},
    {"whiskers", nullptr, "M10 1v10"},
    {"bars", nullptr, "M5 1h10v10h-10z"},
    {"dots", "h0", "M10 6"},
    {"specks", "h0", "M10 6"},
    {"diamonds", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z", "M10 6"},
    {"crosses", "m-3.5-3.5l7 7m0-7l-7 7", "M10 6"},
}};

const Look& look_of(Kind kind) { return kLooks[static_cast<size_t>(kind)]; }

Html path(Kind kind, Ink ink, const std::string& commands, const std::string& tip = "") {
  if (commands.empty()) return "";
  return fmt::format(R"(<path class="{} i{}" d="{}"{})", look_of(kind).css, static_cast<int>(ink),
                     commands, tip.empty() ? "/>" : "><title>" + escaped(tip) + "</title></path>");
}

class Painter {
 public:
  Painter(const Scale& x, const Scale& y) : x_(x), y_(y) {}

  [[nodiscard]] Html paint(const Trace& trace) const {
    if (look_of(trace.kind).marker != nullptr) return markers(trace);
    std::string commands;
    for (size_t first = 0; first < trace.x.size();) {
      size_t end = first;
      while (end < trace.x.size() && is_visible(trace, end)) ++end;
      if (end > first) commands += stretch(trace, first, end);
      first = end + 1;
    }
    return path(trace.kind, trace.ink, commands);
  }

 private:
  [[nodiscard]] bool is_visible(const Trace& trace, size_t i) const {
    return std::isfinite(x_.pixel(trace.x[i]) + y_.pixel(trace.y[i])) &&
           (trace.top.empty() || std::isfinite(y_.pixel(trace.top[i])));
  }

  [[nodiscard]] std::string to(char command, double x, double y) const {
    return fmt::format("{}{:.1f} {:.1f}", command, x_.pixel(x), y_.pixel(y));
  }

  /// The commands for neighbouring points that are all visible.
  [[nodiscard]] std::string stretch(const Trace& trace, size_t first, size_t end) const {
    std::string commands;
    const bool is_lone_band = trace.kind == Kind::band && end == first + 1;
    for (size_t i = first; i < end; ++i) {
      if (trace.kind == Kind::whiskers) {
        commands += to('M', trace.x[i], trace.y[i]) + to('L', trace.x[i], trace.top[i]);
      } else if (trace.kind == Kind::bars) {
        const double width = trace.x.size() > 1 ? x_.pixel(trace.x[1]) - x_.pixel(trace.x[0]) : 20;
        commands += box(trace.x[i], 0, trace.y[i], width);
      } else if (is_lone_band) {
        commands += box(trace.x[i], trace.y[i], trace.top[i], 8);
      } else {
        commands += to(i == first ? 'M' : 'L', trace.x[i], trace.y[i]);
        if (end == first + 1) commands += "m-4 0h8";
      }
    }
    if (trace.kind != Kind::band || is_lone_band) return commands;
    for (size_t i = end; i-- > first;) commands += to('L', trace.x[i], trace.top[i]);
    return commands + "z";
  }

  [[nodiscard]] std::string box(double x, double bottom, double top, double width) const {
    return fmt::format("M{:.1f} {:.1f}V{:.1f}h{:.1f}V{:.1f}z", x_.pixel(x) - width / 2,
                       y_.pixel(bottom), y_.pixel(top), width, y_.pixel(bottom));
  }

  [[nodiscard]] Html markers(const Trace& trace) const {
    std::string joined;
    Html with_tips;
    for (size_t i = 0; i < trace.x.size(); ++i) {
      if (!is_visible(trace, i)) continue;
      const std::string marker = to('M', trace.x[i], trace.y[i]) + look_of(trace.kind).marker;
      if (trace.tips.empty()) {
        joined += marker;
      } else {
        with_tips += path(trace.kind, trace.ink, marker, trace.tips[i]);
      }
    }
    return path(trace.kind, trace.ink, joined) + with_tips;
  }

  const Scale& x_;
  const Scale& y_;
};

std::pair<Extent, Extent> extents_of(const Chart& chart) {
  Extent x;
  Extent y;
  const auto fits = [](const Axis& axis, double value) {
    return std::isfinite(value) && (!axis.is_logarithmic || value > 0);
  };
  for (const Trace& trace : chart.traces) {
    for (size_t i = 0; i < trace.x.size(); ++i) {
      if (!fits(chart.x, trace.x[i])) continue;
      if (!chart.x.ticks.empty() || fits(chart.y, trace.y[i])) x.cover(trace.x[i]);
      if (fits(chart.y, trace.y[i])) y.cover(trace.y[i]);
      if (!trace.top.empty() && fits(chart.y, trace.top[i])) y.cover(trace.top[i]);
    }
  }
  if (!chart.has_diagonal || y.is_empty()) return {x, y};
  x.cover(y.low);
  x.cover(y.high);
  return {x, x};
}

}  // namespace

Html legend_entry(Kind kind, Ink ink, const std::string& label) {
  const Look& look = look_of(kind);
  const std::string commands = std::string(look.sample) + (look.marker ? look.marker : "");
  return fmt::format(R"(<span><svg viewBox="0 0 20 12" aria-hidden="true">{}</svg>{}</span>)",
                     path(kind, ink, commands), escaped(label));
}

Html figure_of(const Chart& chart) {
  const auto [x_extent, y_extent] = extents_of(chart);
  if (y_extent.is_empty()) return "";
  const Frame frame{chart.is_wide ? 920.0 : 256.0, 170};
  const bool has_few_places = !chart.x.ticks.empty() && x_extent.high - x_extent.low <= 5 &&
                              chart.traces.front().kind == Kind::whiskers;
  const double margin = has_few_places ? 0.2 : 0.04;
  const Scale x(chart.x, x_extent, Frame::kLeft, frame.right(), chart.is_wide ? 0.01 : margin);
  const Scale y(chart.y, y_extent, frame.bottom(), Frame::kTop);
  const Painter painter(x, y);
  Html content = frame.axes(chart.x, x, chart.y, y);
  if (chart.has_diagonal) {
    const std::vector<double> ends{x_extent.low, x_extent.high};
    content += painter.paint({Kind::dashes, Ink::grey, ends, ends});
  }
  Html legend;
  for (const Trace& trace : chart.traces) {
    const Html drawn = painter.paint(trace);
    content += drawn;
    if (drawn.empty() || trace.label.empty()) continue;
    legend += legend_entry(trace.kind, trace.ink, trace.label);
  }
  return fmt::format("<figure{}><figcaption>{}{}</figcaption><div>{}</div>{}</figure>\n",
                     chart.is_wide ? R"( class="wide")" : "", escaped(chart.title), chart.badge,
                     frame.svg(chart.title, content),
                     legend.empty() ? "" : R"(<p class="legend">)" + legend + "</p>");
}

std::string_view chart_style() {
  return R"css(
figure{margin:0;min-width:0;break-inside:avoid}
figure svg{display:block;width:100%;height:auto;overflow:visible}
figcaption{display:flex;justify-content:space-between;align-items:baseline;gap:.5em;
  font-size:.86rem;font-weight:600;line-height:1.3;margin-bottom:.3em;overflow-wrap:anywhere}
figure.wide{grid-column:1/-1}
.gallery figure:not(.wide) figcaption{min-height:2.6em;align-items:end}
@media screen{figure.wide>div{overflow-x:auto}figure.wide>div>svg{min-width:760px}}
svg text{font-size:10.5px;fill:#4a5560;text-anchor:middle}
svg .right text{text-anchor:end}svg .slant text{text-anchor:end;font-size:9.5px}
svg text.name{font-size:11px;fill:#1c2733}
svg text.tag{font-size:9px;fill:#1c2733;paint-order:stroke;stroke:#fff;stroke-width:2.5px}
svg path{fill:none;stroke:currentColor;stroke-linejoin:round}
svg image{image-rendering:pixelated}
svg .rules{stroke:#e6eaee}svg .spine{stroke:#8793a0}
svg .line{stroke-width:1.8}svg .thin{stroke-width:1}
svg .dashes{stroke-width:1.1;stroke-dasharray:4 3}
svg .band{fill:currentColor;fill-opacity:.22;stroke:none}
svg .bars{fill:currentColor;fill-opacity:.5;stroke:#fff;stroke-width:.5}
svg .whiskers{stroke-width:3;stroke-opacity:.3}
svg .dots{stroke-width:5;stroke-linecap:round}
svg .specks{stroke-width:3;stroke-linecap:round;stroke-opacity:.65}
svg .diamonds{fill:currentColor;stroke:#5c4000;stroke-width:.6}
svg .crosses{stroke-width:2.2}
svg .gauge{stroke:#111;stroke-width:1}svg .gauge.dark{stroke:#fff}
.i0{color:#0072b2}.i1{color:#009e73}.i2{color:#cc79a7}.i3{color:#56b4e9}
.i4{color:#e69f00}.i5{color:#c23b00}.i6{color:#1c2733}.i7{color:#8793a0}
.legend{display:flex;flex-wrap:wrap;gap:.1em 1em;margin:.2em 0;font-size:.8rem;color:#4a5560}
figure .legend{justify-content:center}
.legend span{display:inline-flex;align-items:center;gap:.3em}
.legend svg{width:20px;height:12px;flex:none}
.colours{display:block;width:100%;max-width:460px;margin:.2em auto 1em}
.film{max-width:440px;margin:0 auto;overflow:hidden}
.film>div{display:flex;width:calc(var(--n)*100%);position:relative;left:calc(-100%*var(--still));
  animation:film calc(var(--n)*.25s) steps(var(--n)) infinite}
.film figure{flex:1 1 0}
.film input:checked~div{animation-play-state:paused}
@keyframes film{from{left:0}to{left:calc(-100%*var(--n))}}
@media print,(prefers-reduced-motion:reduce){.film>div{animation:none}
  .film input,.film label{display:none}}
)css";
}

}  // namespace ombros::report
