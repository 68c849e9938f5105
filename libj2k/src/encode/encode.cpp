#include "j2k/encode.hpp"

#include "encode/part2/band_statistics.hpp"
#include "encode/part2/headers.hpp"
#include "encode/pipeline.hpp"
#include "encode/rate_by_step.hpp"
#include "j2k/write_jp2.hpp"
#include "layout/part2/capabilities.hpp"
#include "support/fail.hpp"

namespace j2k {

EncodeResult encode(RasterSource& source, const EncodeOptions& options, Sink& sink, const Execution& execution) {
  Encoding encoding(source.info(), options);
  std::optional<part2::MeasuredSource> measured;
  if (part2::needs_covariance(options))
    encoding = Encoding(source.info(), options, measured.emplace(source).covariance());
  const Siz& siz = encoding.main.siz;
  const uint64_t start = sink.size();
  EncodeResult result;
  const auto write_codestream = [&] {
    const auto run = can_rate_by_step(source.info(), options, encoding) ? encode_by_step : encode_codestream;
    result = run(measured ? *measured : source, encoding, options, sink, execution);
  };
  if (options.jp2) {
    write_jp2({siz.x1 - siz.x0, siz.y1 - siz.y0, part2::image_bands(encoding.main), options.jp2_colour_space,
               options.jp2_boxes, siz.rsiz, source.info().type == SampleType::f32, options.jp2_header_boxes},
              sink, write_codestream);
  } else {
    write_codestream();
  }
  result.bytes = sink.size() - start;

  constexpr double kTolerance = 1.005;
  const double target = result.plan.target_rates.back(), achieved = result.achieved_rates.back();
  if (target > 0 && achieved > target * kTolerance) {
    support::warn(
        result.plan.warnings,
        "headers bring the rate to {:.4g} bits a pixel a band, over the {} asked for, and leave little or no room for "
        "the pixels; use a higher rate, or fewer layers, tiles or precincts",
        achieved, target);
  }
  return result;
}

}  // namespace j2k
