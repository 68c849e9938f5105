#include "syntax/describe_segment.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "syntax/markers.hpp"
#include "syntax/part2/extended_segments.hpp"
#include "syntax/read_segments.hpp"

namespace j2k {
namespace {

struct Parameter {
  const char* name;
  int bytes;
};

class Describer {
 public:
  Describer(const MarkerSegment& segment, MarkerReport& report) : cursor_(segment.body), fields_(report.fields) {}

  // Returns the last value.
  uint64_t once(std::initializer_list<Parameter> parameters) {
    uint64_t value = 0;
    for (const Parameter& parameter : parameters)
      if (parameter.bytes > 0 && cursor_.remaining() >= uint64_t(parameter.bytes))
        add(parameter.name, value = cursor_.number(parameter.bytes));
    return value;
  }
  void repeated(std::initializer_list<Parameter> parameters) {
    for (uint64_t before = UINT64_MAX; cursor_.remaining() < before;) {
      before = cursor_.remaining();
      once(parameters);
    }
  }
  void style(const Siz& siz) {
    once({{"levels", 1},
          {"xcb", 1},
          {"ycb", 1},
          {"block_style", 1},
          {"transformation", 1},
          {"overlap", part2::has_overlap(siz) ? 2 : 0}});
    repeated({{"precincts", 1}});
  }
  void quantization(const char* style, const char* steps) { repeated({{steps, once({{style, 1}}) & 31 ? 2 : 1}}); }
  void packet_lengths(const char* name) {
    for (const uint64_t length : read_packet_lengths(rest())) add(name, length);
  }
  void comment() {
    const bool is_text = once({{"Rcom", 2}}) == 1;
    std::string text;
    for (const uint8_t byte : rest()) text += is_text ? std::string(1, char(byte)) : fmt::format("{:02x}", byte);
    fields_.emplace_back("Ccom", std::move(text));
  }

 private:
  Bytes rest() { return cursor_.bytes(cursor_.remaining()); }
  void add(const char* name, uint64_t value) {
    const auto found =
        std::find_if(fields_.begin(), fields_.end(), [name](const auto& field) { return field.first == name; });
    if (found == fields_.end()) {
      fields_.emplace_back(name, std::to_string(value));
    } else {
      found->second += ' ' + std::to_string(value);
    }
  }

  Cursor cursor_;
  std::vector<std::pair<std::string, std::string>>& fields_;
};

void describe_fields(Describer& d, uint16_t code, const Siz& siz) {
  const int index_bytes = siz.component_index_bytes();
  switch (code) {
    case marker::SIZ:
      d.once({{"Rsiz", 2},
              {"Xsiz", 4},
              {"Ysiz", 4},
              {"XOsiz", 4},
              {"YOsiz", 4},
              {"XTsiz", 4},
              {"YTsiz", 4},
              {"XTOsiz", 4},
              {"YTOsiz", 4},
              {"Csiz", 2}});
      return d.repeated({{"Ssiz", 1}, {"XRsiz", 1}, {"YRsiz", 1}});
    case marker::CAP:
      d.once({{"Pcap", 4}});
      return d.repeated({{"Ccap", 2}});
    case marker::CPF:
      return d.repeated({{"Pcpf", 2}});
    case marker::COD:
      d.once({{"Scod", 1}, {"progression", 1}, {"layers", 2}, {"component_transformation", 1}});
      return d.style(siz);
    case marker::COC:
      d.once({{"Ccoc", index_bytes}, {"Scoc", 1}});
      return d.style(siz);
    case marker::QCD:
      return d.quantization("Sqcd", "SPqcd");
    case marker::QCC:
      d.once({{"Cqcc", index_bytes}});
      return d.quantization("Sqcc", "SPqcc");
    case marker::RGN:
      return d.repeated({{"Crgn", index_bytes}, {"Srgn", 1}, {"SPrgn", 1}});
    case marker::POC:
      return d.repeated(
          {{"RSpoc", 1}, {"CSpoc", index_bytes}, {"LYEpoc", 2}, {"REpoc", 1}, {"CEpoc", index_bytes}, {"Ppoc", 1}});
    case marker::SOT:
      return d.repeated({{"Isot", 2}, {"Psot", 4}, {"TPsot", 1}, {"TNsot", 1}});
    case marker::TLM: {
      const uint64_t form = d.once({{"Ztlm", 1}, {"Stlm", 1}});
      return d.repeated({{"Ttlm", int(form >> 4 & 3)}, {"Ptlm", form & 0x40 ? 4 : 2}});
    }
    case marker::PLT:
      d.once({{"Zplt", 1}});
      return d.packet_lengths("Iplt");
    case marker::PLM:
    case marker::PPM:
    case marker::PPT:
      d.once({{code == marker::PLM ? "Zplm" : code == marker::PPM ? "Zppm" : "Zppt", 1}});
      return;
    case marker::CRG:
      return d.repeated({{"Xcrg", 2}, {"Ycrg", 2}});
    case marker::COM:
      return d.comment();
    default:
      return;
  }
}

}  // namespace

MarkerReport describe_segment(const MarkerSegment& segment, const Siz& siz) {
  MarkerReport report{marker::name(segment.code), segment.offset,
                      marker::has_segment(segment.code) ? segment.body.size() + 4 : 2};
  Describer describer(segment, report);
  describe_fields(describer, segment.code, siz);
  return report;
}

}  // namespace j2k
