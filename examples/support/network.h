// A pole-residue model of a network's scattering matrix S(f).
//
// A file holds the counts of ports, poles and frequencies; each pole's real and
// imaginary part; the frequencies that were measured; and the coefficients of
// each entry of S, row by row. With s = i f, a real pole p has the basis
// function 1 / (s - p). A complex one has the sum of 1 / (s - p) and 1 / (s -
// conj p), and i times their difference. The last function is 1.

#ifndef CERES_SIP_EXAMPLES_SUPPORT_NETWORK_H_
#define CERES_SIP_EXAMPLES_SUPPORT_NETWORK_H_

#include <complex>
#include <string>
#include <vector>

#include "Eigen/Core"

namespace network {

struct Model {
  // Throws std::runtime_error, naming the path.
  static Model Read(const std::string& path);

  // The real and imaginary parts of the basis functions.
  template <typename T>
  void Basis(const T& f, std::vector<T>* real,
             std::vector<T>* imaginary) const {
    for (const std::complex<double> p : poles) {
      // 1 / (s - p) = u + i v, and 1 / (s - conj p) = x + i y.
      const T above = f - p.imag();
      const T below = f + p.imag();
      const T near = 1.0 / (p.real() * p.real() + above * above);
      const T far = 1.0 / (p.real() * p.real() + below * below);
      const T u = -p.real() * near;
      const T v = -above * near;
      const T x = -p.real() * far;
      const T y = -below * far;
      if (p.imag() == 0.0) {
        real->push_back(u);
        imaginary->push_back(v);
      } else {
        real->insert(real->end(), {u + x, y - v});
        imaginary->insert(imaginary->end(), {v + y, u - x});
      }
    }
    real->emplace_back(1.0);
    imaginary->emplace_back(0.0);
  }

  // Times an entry's coefficients, this is its real and imaginary parts at the
  // measured frequencies.
  Eigen::MatrixXd SampledBasis() const;
  // The largest singular value of S(f).
  double Gain(double f) const;

  int num_ports = 0;
  std::vector<std::complex<double>> poles;
  std::vector<double> frequencies;
  std::vector<Eigen::VectorXd> entries;
};

}  // namespace network

#endif  // CERES_SIP_EXAMPLES_SUPPORT_NETWORK_H_
