// Lays panels out and draws them. Lengths are in pixels.

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

#include "support/plot/plot.h"
#include "support/plot/scale.h"
#include "support/text.h"

namespace plot {
namespace {

constexpr double kWidth = 800;
constexpr double kRightMargin = 36;
constexpr double kLineHeight = 22;
constexpr double kGap = 8;
// Generous for a 13-pixel sans-serif font, as the viewer chooses the font.
constexpr double kCharacterWidth = 7.4;
constexpr double kSwatchWidth = 26;
// From the middle of a line of text to its baseline.
constexpr double kBaseline = 4.5;
constexpr double kLonePanelHeight = 400;
constexpr double kStackedPanelHeight = 240;
constexpr double kLeastTickSpacing = 30;
// A ring fits around a dot.
constexpr double kDotRadius = 2.4;
constexpr double kRingRadius = 5;
// Dots are merged within cells of this size, which bounds the file's size.
constexpr double kDotCell = 3;
// Viewers fail on huge coordinates, so points stop this many panels away.
constexpr double kFarAway = 20;

// Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr const char* kColors[] = {"#0072b2", "#d55e00", "#009e73",
                                   "#cc79a7", "#8a8a8a", "#222222"};

double WidthOf(const std::string& label) {
  return kCharacterWidth * text::Length(label);
}

double WidestOf(const std::vector<Scale::Tick>& ticks) {
  double widest = 0.0;
  for (const auto& tick : ticks) widest = std::max(widest, WidthOf(tick.label));
  return widest;
}

std::string Escape(const std::string& label) {
  std::string escaped;
  for (const char c : text::Printable(label)) {
    escaped += c == '<'   ? "&lt;"
               : c == '>' ? "&gt;"
               : c == '&' ? "&amp;"
                          : std::string(1, c);
  }
  return escaped;
}

class Canvas {
 public:
  // All frames start at the same x, after room for the widest tick label.
  explicit Canvas(double tick_width)
      : left_(kLineHeight + 3 * kGap + tick_width),
        width_(kWidth - left_ - kRightMargin) {
    svg_.precision(1);
    svg_ << std::fixed;
  }

  void DrawPanel(const Panel& panel, double height) {
    const Scale x(panel.x, panel.series, &Point::x);
    const Scale y(panel.y, panel.series, &Point::y);
    height_ = panel.is_map ? width_ * y.length() / x.length() : height;
    top_ += kLineHeight;
    DrawText({left_, top_}, panel.title, width_, "font-weight='bold'");
    DrawLegend(panel.series);
    top_ += kLineHeight - kGap / 2;
    DrawAxes(panel, x, y);

    // A nested picture clips what is drawn in it.
    svg_ << "<svg x='" << left_ << "' y='" << top_ << "' width='" << width_
         << "' height='" << height_ << "'>\n";
    const auto near = [](double f) {
      return std::clamp(f, -kFarAway, kFarAway);
    };
    for (const Series& series : panel.series) {
      Points pixels;
      for (const Point& point : series.points) {
        if (std::isnan(point.x) || std::isnan(point.y)) continue;
        pixels.push_back({width_ * near(x.Fraction(point.x)),
                          height_ * near(1.0 - y.Fraction(point.y))});
      }
      DrawSeries(series, pixels);
    }
    svg_ << "</svg>\n";
    top_ += height_ + 2 * kLineHeight + kGap;
  }

  std::string Finish() const {
    return text::Concat(
        "<svg xmlns='http://www.w3.org/2000/svg' width='", kWidth, "' height='",
        top_, "' viewBox='0 0 ", kWidth, " ", top_,
        "' font-family='sans-serif' font-size='13' fill='#222222'>\n",
        "<rect width='100%' height='100%' fill='white'/>\n", svg_.str(),
        "</svg>\n");
  }

 private:
  void DrawText(Point at, const std::string& label, double room,
                const std::string& attributes = "") {
    svg_ << "<text x='" << at.x << "' y='" << at.y + kBaseline << "' "
         << attributes << ">"
         << Escape(text::Shorten(label, room / kCharacterWidth)) << "</text>\n";
  }

  void DrawPath(const Points& pixels, const std::string& attributes) {
    svg_ << "<polyline " << attributes << " points='";
    for (const Point& p : pixels) svg_ << p.x << ',' << p.y << ' ';
    svg_ << "'/>\n";
  }

  void DrawCircles(const Points& pixels, double radius,
                   const std::string& attributes) {
    svg_ << "<g " << attributes << ">\n";
    std::set<std::pair<int, int>> taken;
    for (const Point& p : pixels) {
      if (!taken.emplace(p.x / kDotCell, p.y / kDotCell).second) continue;
      svg_ << "<circle cx='" << p.x << "' cy='" << p.y << "' r='" << radius
           << "'/>\n";
    }
    svg_ << "</g>\n";
  }

  void DrawSeries(const Series& series, const Points& pixels) {
    const std::string color = text::Concat("'", kColors[series.color], "'");
    const std::string stroke =
        "fill='none' stroke-linejoin='round' stroke=" + color;
    switch (series.style) {
      case kLine:
        return DrawPath(pixels, stroke + " stroke-width='1.8'");
      case kDashed:
        return DrawPath(pixels,
                        stroke + " stroke-width='1.3' stroke-dasharray='6 4'");
      case kArea:
        return DrawPath(pixels, "fill-opacity='0.25' fill=" + color);
      case kDots:
        return DrawCircles(pixels, kDotRadius,
                           "fill-opacity='0.7' fill=" + color);
      case kRings:
        return DrawCircles(pixels, kRingRadius, stroke + " stroke-width='1.8'");
    }
  }

  // Above the frame, where it can hide nothing.
  void DrawLegend(const std::vector<Series>& all_series) {
    double x = kWidth;
    for (const Series& series : all_series) {
      if (series.label.empty() || series.points.empty()) continue;
      const double width = kSwatchWidth + kGap + WidthOf(series.label);
      if (x + width > kWidth) {
        x = left_;
        top_ += kLineHeight;
      }
      const double end = x + kSwatchWidth;
      Points swatch = {{x, top_}, {end, top_}};
      if (series.style == kDots || series.style == kRings) {
        swatch = {{end - kGap, top_}};
      } else if (series.style == kArea) {
        swatch = Rectangle({x, top_ - kGap}, {end, top_ + kGap});
      }
      DrawSeries(series, swatch);
      DrawText({end + kGap, top_}, series.label, kWidth);
      x += width + 2 * kGap;
    }
  }

  void DrawAxes(const Panel& panel, const Scale& x, const Scale& y) {
    const std::string grid = "stroke='#e6e6e6'";
    const std::string centred = "text-anchor='middle'";
    const double right = left_ + width_;
    const double bottom = top_ + height_;
    const double spacing = kLeastTickSpacing + kLineHeight +
                           WidestOf(x.Ticks(width_ / kLeastTickSpacing)) / 2;
    const double label_spacing = WidestOf(x.Ticks(width_ / spacing)) + kGap;
    for (const auto& tick :
         x.Ticks(width_ / std::max(spacing, label_spacing))) {
      const double at = left_ + width_ * tick.fraction;
      DrawPath({{at, top_}, {at, bottom}}, grid);
      if (at + WidthOf(tick.label) / 2 > kWidth) continue;
      DrawText({at, bottom + 2 * kGap}, tick.label, kWidth, centred);
    }
    for (const auto& tick : y.Ticks(height_ / kLeastTickSpacing)) {
      const double at = bottom - height_ * tick.fraction;
      DrawPath({{left_, at}, {right, at}}, grid);
      DrawText({left_ - kGap, at}, tick.label, kWidth, "text-anchor='end'");
    }
    DrawPath(Rectangle({left_, top_}, {right, bottom}),
             "fill='none' stroke='#666666'");
    DrawText({left_ + width_ / 2, bottom + 2 * kGap + kLineHeight},
             panel.x.label, width_, centred);
    DrawText({-(top_ + height_ / 2), 2 * kGap}, panel.y.label,
             height_ + 2 * kLineHeight, centred + " transform='rotate(-90)'");
  }

  static Points Rectangle(Point a, Point b) {
    return {a, {b.x, a.y}, b, {a.x, b.y}, a};
  }

  std::ostringstream svg_;
  // The frame of the panel being drawn.
  const double left_;
  const double width_;
  double top_ = 0.0;
  double height_ = 0.0;
};

}  // namespace

std::string ToSvg(const std::vector<Panel>& panels) {
  const double height =
      panels.size() == 1 ? kLonePanelHeight : kStackedPanelHeight;
  double tick_width = 0.0;
  for (const Panel& panel : panels) {
    const Scale y(panel.y, panel.series, &Point::y);
    tick_width =
        std::max(tick_width, WidestOf(y.Ticks(height / kLeastTickSpacing)));
  }
  Canvas canvas(tick_width);
  for (const Panel& panel : panels) canvas.DrawPanel(panel, height);
  return canvas.Finish();
}

}  // namespace plot
