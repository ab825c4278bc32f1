#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_scint_EXPORTS
#define SCINT_API __GR_ATTR_EXPORT
#else
#define SCINT_API __GR_ATTR_IMPORT
#endif
