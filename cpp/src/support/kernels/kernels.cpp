// Compiled once for each instruction set, with TAILWISE_LEVEL naming it.
#include "support/kernels/data_kernels.hpp"
#include "support/kernels/density_kernels.hpp"
#include "support/kernels/drift_kernel.hpp"
#include "support/kernels/extreme_kernel.hpp"
#include "support/kernels/garch_kernel.hpp"
#include "support/kernels/regression_kernels.hpp"
#include "support/kernels/sort_kernel.hpp"
#include "support/kernels/spacing_kernels.hpp"
#include "support/kernels/unit_error_kernel.hpp"

#define TAILWISE_JOIN(a, b) a##b
#define TAILWISE_TABLE(level) TAILWISE_JOIN(kernels_, level)
#define TAILWISE_QUOTE(level) #level
#define TAILWISE_NAME(level) TAILWISE_QUOTE(level)

namespace tailwise::detail {

const Kernels TAILWISE_TABLE(TAILWISE_LEVEL) = {
    TAILWISE_NAME(TAILWISE_LEVEL),
    scan,
    filter,
    sort,
    has_close_pair,
    days,
    look_at_times,
    log_gaps,
    logs,
    log1ps,
    exps,
    expm1s,
    node_weights,
    epd,
    gpd,
    dual,
    erm,
    erm_panels,
    erm_absorb,
    ratio_erm,
    drift,
    unit_errors,
    extreme,
    garch,
    add_products,
    sum_of_leaves,
};

}  // namespace tailwise::detail
