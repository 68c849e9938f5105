#include "product/stanag7023.hpp"

#include "dataset/access.hpp"
#include "formats/stanag7023/writer.hpp"
#include "input/scratch_sink.hpp"
#include "support/fail.hpp"

namespace nitf::product {

j2k::SourcePtr frame_as_nsif(const Dataset& record, bool comes_back, const std::vector<FieldValue>& set,
                             GenerateResult& result) {
  Description frame = record.description();
  if (comes_back) {
    frame.extras.clear();
    frame.position_extras.clear();
  }
  ScratchSink scratch;
  result =
      wrap(DatasetAccess::with(record, frame, record.image()), {.container = Container::nsif, .set = set}, scratch);
  return scratch.source();
}

void write_as_record(const Dataset& nitf, const Dataset* origin, j2k::Sink& sink, GenerateResult& result) {
  const j2k::Image* codestream = nitf.image().jpeg2000();
  if (!codestream || nitf.segments().size() > 1) {
    support::fail(j2k::ErrorKind::request, "a STANAG 7023 frame is one JPEG 2000 codestream, and this image is {}",
                  codestream ? "stored as several" : "not JPEG 2000; nitf-encode compresses it");
  }
  if (const File* file = nitf.file(); file && file->images.size() > 1)
    support::warn(result.warnings, "only image {} of {} is kept; --image chooses another", nitf.segments()[0] + 1,
                  file->images.size());
  result.gdal_obstacle.clear();
  if (!origin)
    return stanag7023::write_record(*codestream, nitf.description(), nullptr, sink, result.warnings, result.notes);

  const stanag7023::Record record(origin->source(), origin->options().open.limits);
  const stanag7023::Replaced replaced{record, record.frame(origin->options().image.value_or(0))};
  const Description& before = origin->description();
  const j2k::RasterInfo& now = nitf.description().raster;
  if (!before.position_extras.empty() && (before.raster.width != now.width || before.raster.height != now.height))
    support::warn(result.warnings,
                  "the record's platform and sensor tables are kept, and still describe the old frame");
  stanag7023::write_record(*codestream, nitf.description(), &replaced, sink, result.warnings, result.notes);
}

GenerateResult record_by_way_of_nsif(const Dataset& input, GenerateOptions options, j2k::Sink& sink,
                                     const std::function<GenerateResult(const GenerateOptions&, j2k::Sink&)>& write) {
  options.container = Container::nsif;
  ScratchSink scratch;
  GenerateResult result = write(options, scratch);
  const Dataset nsif(scratch.source(),
                     {.image = input.file() ? options.image : std::nullopt, .open = input.options().open});
  write_as_record(nsif, nullptr, sink, result);
  return result;
}

}  // namespace nitf::product
