// j2k::Error, ErrorKind, Warning and Progress. They are defined in support/, the lowest layer, which throws them too.
// That file is installed in place of this one.
#pragma once

#include "../../../support/include/support/error.hpp"
