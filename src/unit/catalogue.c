/* Sizes are those of the SI Brochure (9th edition), NIST SP 811 and the IAU's resolutions. */
#include "unit/catalogue.h"

// clang-format off

/*                    m  kg   s   A  K mol cd rad */
#define PURE        { 0,  0,  0,  0, 0,  0, 0, 0}
#define ANGLE       { 0,  0,  0,  0, 0,  0, 0, 1}
#define LENGTH      { 1,  0,  0,  0, 0,  0, 0, 0}
#define MASS        { 0,  1,  0,  0, 0,  0, 0, 0}
#define TIME        { 0,  0,  1,  0, 0,  0, 0, 0}
#define RATE        { 0,  0, -1,  0, 0,  0, 0, 0}
#define TEMPERATURE { 0,  0,  0,  0, 1,  0, 0, 0}
#define FORCE       { 1,  1, -2,  0, 0,  0, 0, 0}
#define PRESSURE    {-1,  1, -2,  0, 0,  0, 0, 0}
#define ENERGY      { 2,  1, -2,  0, 0,  0, 0, 0}
#define CHARGE      { 0,  0,  1,  1, 0,  0, 0, 0}
#define INDUCTION   { 0,  1, -2, -1, 0,  0, 0, 0}
#define DOSE        { 2,  0, -2,  0, 0,  0, 0, 0}

#define SIZE(over, under, ten) .numerator = (over), .denominator = (under), .decade = (ten)
#define TURN(under, ten) SIZE(2, under, ten), .pi = 1
#define NAMING .role = ATOM_NAMING
#define SAME_AS(parts) .role = ATOM_COMPOUND, .source = parts
#define MEASURED(constant) .role = ATOM_MEASURED, .source = constant

const Atom catalogue[] = {
    {"m", "metre meter", "*", LENGTH, NAMING},
    {"g", "gram", "*", MASS, .decade = -3, NAMING},
    {"s", "second", "*", TIME, NAMING},
    {"A", "ampere amp", "*", {0, 0, 0, 1}, NAMING},
    {"K", "kelvin", "*", TEMPERATURE, .role = ATOM_KELVIN},
    {"K", "", "*", TEMPERATURE, .role = ATOM_INTERVAL},
    {"mol", "mole", "*", {0, 0, 0, 0, 0, 1}, NAMING},
    {"cd", "candela", "*", {0, 0, 0, 0, 0, 0, 1}, .decade = 0},
    {"rad", "radian", "*", ANGLE, .decade = 0},
    {"sr", "steradian", "*", {[BASE_ANGLE] = 2}, .decade = 0},
    {"Hz", "hertz", "*", RATE, .role = ATOM_CYCLES},
    {"N", "newton", "*", FORCE, NAMING},
    {"Pa", "pascal", "*", PRESSURE, NAMING},
    {"J", "joule", "*", ENERGY, NAMING},
    {"W", "watt", "*", {2, 1, -3}, NAMING},
    {"C", "coulomb", "*", CHARGE, NAMING},
    {"V", "volt", "*", {2, 1, -3, -1}, NAMING},
    {"F", "farad", "*", {-2, -1, 4, 2}, NAMING},
    {"Ω ohm Ohm \u2126", "ohm", "*", {2, 1, -3, -2}, NAMING},
    {"S", "siemens", "*", {-2, -1, 3, 2}, NAMING},
    {"Wb", "weber", "*", {2, 1, -2, -1}, NAMING},
    {"T", "tesla", "*", INDUCTION, NAMING},
    {"H", "henry henries", "*", {2, 1, -2, -2}, NAMING},
    {"lm", "lumen", "*", {0, 0, 0, 0, 0, 0, 1, 2}, .decade = 0},
    {"lx", "lux", "*", {-2, 0, 0, 0, 0, 0, 1, 2}, .decade = 0},
    {"Bq", "becquerel", "*", RATE, .role = ATOM_CYCLES},
    {"Gy", "gray", "*", DOSE, .decade = 0},
    {"Sv", "sievert", "*", DOSE, .decade = 0},
    {"kat", "katal", "*", {0, 0, -1, 0, 0, 1}, .decade = 0},
    {"°C degC ℃", "celsius", "", TEMPERATURE, .role = ATOM_POINT},
    {"Δ°C delta_degC", "", "", TEMPERATURE, .role = ATOM_INTERVAL},
    {"°F degF ℉", "fahrenheit", "", TEMPERATURE, SIZE(5, 9, 0), .ice = 32, .role = ATOM_POINT},
    {"Δ°F delta_degF", "", "", TEMPERATURE, SIZE(5, 9, 0), .role = ATOM_INTERVAL},

    {"Å angstrom \u212b", "angstrom", "m", LENGTH, .decade = -10},
    {"micron", "micron", "", LENGTH, .decade = -6},
    {"in", "inch inches", "", LENGTH, SIZE(254, 1, -4)},
    {"ft", "foot feet", "", LENGTH, SIZE(3048, 1, -4)},
    {"yd", "yard", "", LENGTH, SIZE(9144, 1, -4)},
    {"mi", "mile", "", LENGTH, SIZE(1609344, 1, -3)},
    {"au AU", "", "", LENGTH, SIZE(1495978707, 1, 2)},
    {"ly", "lightyear", "kMG", LENGTH, SIZE(94607304725808, 1, 2)},
    {"pc", "parsec", "kMG", LENGTH, SIZE(1495978707.0 * 648, 1, 5), .pi = -1},
    {"barn", "barn", "afpnumk", {2}, .decade = -28},
    {"L l ℓ", "litre liter", "fpnumcdhkM", {3}, .decade = -3},

    {"u amu", "", "", MASS, MEASURED("atomic mass constant")},
    {"Da", "dalton", "mkMG", MASS, MEASURED("atomic mass constant")},
    {"lb", "pound", "", MASS, SIZE(45359237, 1, -8)},
    {"tonne", "tonne", "kMG", MASS, .decade = 3},
    {"M", "molar", "afpnum", {-3, 0, 0, 0, 0, 1}, .decade = 3, SAME_AS("mol/L")},

    {"min", "minute", "", TIME, SIZE(6, 1, 1)},
    {"h", "hour", "", TIME, SIZE(36, 1, 2)},
    {"day", "day", "", TIME, SIZE(864, 1, 2)},
    {"yr", "year", "kMG", TIME, SIZE(315576, 1, 2)},
    {"Ci", "curie", "pnumkM", RATE, SIZE(37, 1, 9), .role = ATOM_CYCLES},
    {"c", "", "", {1, 0, -1}, SIZE(299792458, 1, 0)},

    {"dyn", "dyne", "", FORCE, .decade = -5},
    {"lbf", "", "", FORCE, SIZE(45359237.0 * 980665, 1, -13)},
    {"bar", "bar", "umdkM", PRESSURE, .decade = 5},
    {"atm", "atmosphere", "", PRESSURE, SIZE(101325, 1, 0)},
    {"Torr torr", "torr", "um", PRESSURE, SIZE(101325, 76, -1)},
    {"mmHg", "", "", PRESSURE, SIZE(133322387415, 1, -9)},
    {"psi", "", "k", PRESSURE, SIZE(45359237.0 * 980665, 254 * 254, -5)},
    {"P", "poise", "umc", {-1, 1, -1}, .decade = -1},

    {"eV", "electronvolt", "pnumkMGTPE", ENERGY, SIZE(1602176634, 1, -28)},
    {"E_h", "hartree", "", ENERGY, MEASURED("Hartree energy")},
    {"cal", "calorie", "umkM", ENERGY, SIZE(4184, 1, -3)},
    {"erg", "erg", "", ENERGY, .decade = -7},
    {"Wh", "", "mkMGT", ENERGY, SIZE(36, 1, 2), SAME_AS("W h")},
    {"Ah", "", "umk", CHARGE, SIZE(36, 1, 2), SAME_AS("A h")},
    {"G", "gauss", "numkM", INDUCTION, .decade = -4},
    {"Oe", "oersted", "mk", {-1, 0, 0, 1}, SIZE(25, 1, 1), .pi = -1},
    {"Jy", "jansky", "numkM", {0, 1, -2}, .decade = -26},

    {"°", "", "", ANGLE, TURN(36, -1)},
    {"deg", "degree", "m", ANGLE, TURN(36, -1)},
    {"arcmin ′", "arcminute", "", ANGLE, TURN(216, -2)},
    {"arcsec ″", "arcsecond", "um", ANGLE, TURN(1296, -3)},
    {"mas", "", "", ANGLE, TURN(1296, -6)},
    {"µas uas μas", "", "", ANGLE, TURN(1296, -9)},
    {"rev", "revolution turn", "", ANGLE, TURN(1, 0)},
    {"rpm", "", "k", {0, 0, -1, [BASE_ANGLE] = 1}, TURN(6, -1), SAME_AS("rev/min")},
    {"percent", "percent", "", PURE, .decade = -2},
    {"ppm", "", "", PURE, .decade = -6},
    {"ppb", "", "", PURE, .decade = -9},
};

// clang-format on

const size_t catalogue_count = sizeof catalogue / sizeof *catalogue;
const char unit_superscripts[10][4] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
