#include "support/network.h"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "Eigen/Eigenvalues"
#include "support/files.h"

namespace network {
namespace {

// Far more than any model has, and few enough to allocate.
constexpr double kMaxCount = 1e6;

Eigen::MatrixXd BasisAt(const Model& model, double f) {
  std::vector<double> real;
  std::vector<double> imaginary;
  model.Basis(f, &real, &imaginary);
  Eigen::MatrixXd both(2, real.size());
  both << Eigen::RowVectorXd::Map(real.data(), both.cols()),
      Eigen::RowVectorXd::Map(imaginary.data(), both.cols());
  return both;
}

}  // namespace

Model Model::Read(const std::string& path) {
  std::istringstream text(files::Read(path));
  const auto next = [&](const char* what) {
    double value = 0.0;
    if (!(text >> value))
      throw std::runtime_error(path + ": a number is missing from the " + what);
    return value;
  };
  const auto count = [&] {
    const double value = next("counts");
    if (value < 1 || value > kMaxCount || value != std::floor(value))
      throw std::runtime_error(path + ": a count is not a positive integer");
    return static_cast<int>(value);
  };
  Model model;
  model.num_ports = count();
  model.poles.resize(count());
  model.frequencies.resize(count());
  for (std::complex<double>& pole : model.poles) {
    pole.real(next("poles"));
    pole.imag(next("poles"));
  }
  for (double& f : model.frequencies) f = next("frequencies");
  const Eigen::Index size = BasisAt(model, 1.0).cols();
  for (int row = 0; row < model.num_ports; ++row) {
    for (int column = 0; column < model.num_ports; ++column) {
      for (double& c : model.entries.emplace_back(size))
        c = next("coefficients");
    }
  }
  return model;
}

Eigen::MatrixXd Model::SampledBasis() const {
  Eigen::MatrixXd rows(2 * frequencies.size(), entries.front().size());
  for (Eigen::Index k = 0; 2 * k < rows.rows(); ++k)
    rows.middleRows(2 * k, 2) = BasisAt(*this, frequencies[k]);
  return rows;
}

double Model::Gain(double f) const {
  const Eigen::MatrixXd basis = BasisAt(*this, f);
  Eigen::MatrixXd s(2 * num_ports, 2 * num_ports);
  for (int i = 0; i < num_ports; ++i) {
    for (int j = 0; j < num_ports; ++j) {
      const Eigen::Vector2d z = basis * entries[i * num_ports + j];
      s.block<2, 2>(2 * i, 2 * j) << z[0], -z[1], z[1], z[0];
    }
  }
  const Eigen::MatrixXd square = s.transpose().lazyProduct(s);
  return std::sqrt(
      square.selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff());
}

}  // namespace network
