#include "support/bal.h"

#include <cmath>
#include <random>
#include <set>
#include <sstream>
#include <stdexcept>

#include "support/files.h"
#include "support/text.h"

namespace bal {
namespace {

// The cube of half width 1 fills a wide lens from this distance.
constexpr double kDistance = 3.2;
constexpr double kMeanFocalLength = 1000;
// Each entry of the start is off by up to this, which is worth a few pixels.
constexpr double kStartError = 0.005;
constexpr double kOutlierFactor = 20;

class Reader {
 public:
  explicit Reader(const std::string& path)
      : path_(path), stream_(files::Read(path)) {}

  double Number(const char* what) {
    double value = 0.0;
    if (!(stream_ >> value))
      Refuse(stream_.eof() ? "it ends before" : "it has no number for", what);
    return value;
  }
  int Integer(const char* what, double lowest, double end) {
    const double value = Number(what);
    if (value < lowest || value >= end || value != std::floor(value))
      Refuse("it has a wrong value for", what);
    return static_cast<int>(value);
  }

 private:
  [[noreturn]] void Refuse(const char* fault, const char* what) const {
    throw std::runtime_error(
        text::Concat(path_, " is not a BAL problem: ", fault, " ", what, "."));
  }

  std::string path_;
  std::istringstream stream_;
};

}  // namespace

Scene Read(const std::string& path) {
  Reader reader(path);
  const int num_cameras =
      reader.Integer("the number of cameras", 1, files::kMaxBytes);
  const int num_points =
      reader.Integer("the number of points", 1, files::kMaxBytes);
  const int num_observations =
      reader.Integer("the number of observations", 1, files::kMaxBytes);
  Scene scene;
  for (int i = 0; i < num_observations; ++i) {
    Observation& seen = scene.observations.emplace_back();
    seen.camera = reader.Integer("an observation's camera", 0, num_cameras);
    seen.point = reader.Integer("an observation's point", 0, num_points);
    seen.u = reader.Number("an observation's pixel");
    seen.v = reader.Number("an observation's pixel");
  }
  for (int i = 0; i < num_cameras; ++i) {
    for (double& entry : scene.cameras.emplace_back())
      entry = reader.Number("a camera's parameters");
  }
  for (int i = 0; i < num_points; ++i) {
    for (double& entry : scene.points.emplace_back())
      entry = reader.Number("a point's coordinates");
  }
  return scene;
}

Scene Generate(const Recipe& recipe) {
  std::mt19937 engine(1);
  // Unlike the standard distributions, this is the same with every library.
  const auto any = [&](double size) {
    return size * (static_cast<double>(engine()) * 0x1p-31 - 1.0);
  };
  Scene scene;
  for (int i = 0; i < recipe.num_cameras; ++i) {
    scene.cameras.push_back({any(1.5), any(1.5), any(1.5), any(0.2), any(0.2),
                             any(0.3) - kDistance,
                             kMeanFocalLength * (1.0 + any(0.1)),
                             recipe.k1 + any(0.05), any(0.02)});
  }
  for (int j = 0; j < recipe.num_cameras * recipe.points_per_camera; ++j) {
    scene.points.push_back({any(1.0), any(1.0), any(1.0)});
    std::set<int> track;
    while (static_cast<int>(track.size()) < recipe.views_per_point)
      track.insert(static_cast<int>(engine() % recipe.num_cameras));
    for (const int i : track) {
      double pixel[2];
      Reprojection{0.0, 0.0}(scene.cameras[i].data(), scene.points[j].data(),
                             pixel);
      const double noise =
          recipe.noise *
          (std::abs(any(1.0)) < recipe.outlier_share ? kOutlierFactor : 1.0);
      scene.observations.push_back(
          {i, j, pixel[0] + any(noise), pixel[1] + any(noise)});
    }
  }
  for (auto& camera : scene.cameras) {
    for (double& entry : camera) entry += any(kStartError);
  }
  for (auto& point : scene.points) {
    for (double& entry : point) entry += any(kStartError);
  }
  return scene;
}

}  // namespace bal
