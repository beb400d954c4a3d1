// Scenes with the camera model and the text format of "Bundle Adjustment in the
// Large" (Agarwal, Snavely, Seitz and Szeliski 2010).

#ifndef CERES_SIP_EXAMPLES_SUPPORT_BAL_H_
#define CERES_SIP_EXAMPLES_SUPPORT_BAL_H_

#include <array>
#include <string>
#include <vector>

#include "ceres/rotation.h"

namespace bal {

// A camera is an angle-axis rotation, a translation, and then these.
constexpr int kFocalLength = 6;
constexpr int kK1 = 7;
constexpr int kK2 = 8;

struct Observation {
  int camera;
  int point;
  double u;  // Pixels from the image's centre.
  double v;
};

struct Scene {
  std::vector<std::array<double, 9>> cameras;
  std::vector<std::array<double, 3>> points;
  std::vector<Observation> observations;
};

// A camera looks down its negative z axis.
struct Reprojection {
  template <typename T>
  bool operator()(const T* camera, const T* point, T* error) const {
    T p[3];
    ceres::AngleAxisRotatePoint(camera, point, p);
    const T depth = -(p[2] + camera[5]);
    const T x = (p[0] + camera[3]) / depth;
    const T y = (p[1] + camera[4]) / depth;
    const T s = x * x + y * y;
    const T zoom =
        camera[kFocalLength] * (1.0 + s * (camera[kK1] + s * camera[kK2]));
    error[0] = zoom * x - u;
    error[1] = zoom * y - v;
    return true;
  }
  double u;
  double v;
};

// Throws std::runtime_error with the cause.
Scene Read(const std::string& path);

struct Recipe {
  int num_cameras = 60;
  int points_per_camera = 10;
  int views_per_point = 10;
  double noise = 1.0;  // The largest error of a pixel.
  double outlier_share = 0.0;
  double k1 = -0.2;  // The lenses' mean.
};

// Cameras all around a cube of points. The unknowns start near the truth, as
// after an incremental reconstruction.
Scene Generate(const Recipe& recipe = {});

}  // namespace bal

#endif  // CERES_SIP_EXAMPLES_SUPPORT_BAL_H_
