#include "syntax/markers.hpp"

#include <fmt/format.h>

namespace j2k::marker {
namespace {

const char* known_name(uint16_t code) {
  static constexpr struct {
    uint16_t code;
    char name[4];
  } kNames[] = {{SOC, "SOC"}, {SOT, "SOT"}, {SOD, "SOD"}, {EOC, "EOC"}, {CAP, "CAP"}, {SIZ, "SIZ"}, {COD, "COD"},
                {COC, "COC"}, {PRF, "PRF"}, {CPF, "CPF"}, {QCD, "QCD"}, {QCC, "QCC"}, {RGN, "RGN"}, {POC, "POC"},
                {TLM, "TLM"}, {PLM, "PLM"}, {PLT, "PLT"}, {PPM, "PPM"}, {PPT, "PPT"}, {SOP, "SOP"}, {EPH, "EPH"},
                {CRG, "CRG"}, {COM, "COM"}, {DCO, "DCO"}, {VMS, "VMS"}, {DFS, "DFS"}, {ADS, "ADS"}, {MCT, "MCT"},
                {MCC, "MCC"}, {NLT, "NLT"}, {MCO, "MCO"}, {CBD, "CBD"}, {ATK, "ATK"}, {QPD, "QPD"}, {QPC, "QPC"}};
  for (const auto& entry : kNames)
    if (entry.code == code) return entry.name;
  return nullptr;
}

}  // namespace

std::string name(uint16_t code) { return is_known(code) ? known_name(code) : fmt::format("0x{:04X}", code); }

bool is_known(uint16_t code) { return known_name(code) != nullptr; }

}  // namespace j2k::marker
