// The second-order parameter rho.
#pragma once

#include <string>
#include <vector>

#include "data/sample/sample_state.hpp"
#include "tailwise/methods.hpp"

namespace tailwise::detail {

/// Where an estimated rho is kept: beyond, the data cannot tell it from its neighbours.
constexpr double kLowestRho = -5;
constexpr double kHighestRho = -0.2;

/// Fraga Alves, Gomes and de Haan (2003), unclamped.
double estimate_rho(const SampleState& sample);
/// The same, from these positive values alone.
double estimate_rho(const Top& positive);
void check_rho(double rho);
/// The value to fit with.
double rho_in_use(const Rho& setting, double estimate);
void note_clamped_rho(const Rho& setting, double estimate, std::vector<std::string>& notes);

}  // namespace tailwise::detail
