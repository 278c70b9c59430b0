// The whole public API. No header here includes Eigen or uses vector instructions.
#pragma once

#include "tailwise/clusters.hpp"
#include "tailwise/confidence.hpp"
#include "tailwise/diagnostics.hpp"
#include "tailwise/errors.hpp"
#include "tailwise/execution.hpp"
#include "tailwise/fit.hpp"
#include "tailwise/history.hpp"
#include "tailwise/influence.hpp"
#include "tailwise/maxima.hpp"
#include "tailwise/methods.hpp"
#include "tailwise/pooling.hpp"
#include "tailwise/quantity.hpp"
#include "tailwise/rolling.hpp"
#include "tailwise/sample.hpp"
#include "tailwise/table.hpp"
