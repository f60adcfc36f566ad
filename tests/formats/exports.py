"""A tilted short dipole of 1 W, written in each program's layout. A second frequency has a tenth of that."""

import math

import numpy as np

THETAS_DEG = range(0, 181, 30)  # 7 angles
PHIS_DEG = range(0, 361, 30)  # 13 angles
SATIMO_THETAS_DEG = range(-180, 181, 30)
SATIMO_PHIS_DEG = range(0, 180, 30)
SATIMO_LAYERS = [f"E({axis}). {part} part" for axis in ("Theta", "Phi") for part in ("Real", "Imaginary")]

DIRECTIVITY = 1.5
# The peak r x E for 1 W, from EIRP = 4 pi |rE|^2 / (2 Z0).
PEAK_FIELD_V = math.sqrt(DIRECTIVITY * 2 * 376.730313 / (4 * math.pi))
AMPLITUDE_BY_FREQUENCY_HZ = {1e9: 1.0, 2e9: math.sqrt(0.1)}
PHASOR = 0.28 + 0.96j  # of magnitude 1, so that the real and the imaginary columns both matter
NEC_RANGE_M = 100


def complex_fields(theta_deg, phi_deg, peak):
    """E_theta and E_phi of a dipole along (0.6, 0, 0.8)."""
    theta, phi = np.radians([theta_deg, phi_deg])
    along_theta = 0.6 * np.cos(theta) * np.cos(phi) - 0.8 * np.sin(theta)
    along_phi = -0.6 * np.sin(phi)
    return peak * PHASOR * along_theta, peak * PHASOR * along_phi


def field_parts(theta_deg, phi_deg, peak):
    e_theta, e_phi = complex_fields(theta_deg, phi_deg, peak)
    return [e_theta.real, e_theta.imag, e_phi.real, e_phi.imag]


def row(*numbers, separator=" "):
    return separator.join(f"{number:.8e}" for number in numbers) + "\n"


def cst():
    text = "// CST Farfield Source File\n\n// Version:\n3.0\n\n// #Frequencies\n2\n\n"
    text += "// Radiated/Accepted/Stimulated Power , Frequency\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        text += f"{amplitude**2}\n1\n1\n{frequency_hz}\n\n"
    for amplitude in AMPLITUDE_BY_FREQUENCY_HZ.values():
        text += "// >> Total #phi samples, total #theta samples\n13 7\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        for phi in PHIS_DEG:
            for theta in THETAS_DEG:
                text += row(phi, theta, *field_parts(theta, phi, amplitude * PEAK_FIELD_V))
    return text


def hfss():
    text = "0 180 7\n0 360 13\nFrequencies 2\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        text += f"Frequency {frequency_hz}\n"
        for theta in THETAS_DEG:
            for phi in PHIS_DEG:
                text += row(*field_parts(theta, phi, amplitude * PEAK_FIELD_V))
    return text


def feko():
    text = "##File Type: Far field\n** a comment\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        text += f"\n#Frequency: {frequency_hz}\n#Coordinate System: Spherical\n"
        text += "#No. of Theta Samples: 7\n#No. of Phi Samples: 13\n#Result Type: Gain\n"
        text += "#No. of Header Lines: 1\n"
        text += '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
        for phi in PHIS_DEG:
            for theta in THETAS_DEG:
                text += row(theta, phi, *field_parts(theta, phi, amplitude * PEAK_FIELD_V), 0)
    return text


def nec_row(theta, phi, amplitude):
    """A row with NEC's traps: columns that touch, and a sense that is sometimes absent."""
    e_theta, e_phi = complex_fields(theta, phi, amplitude * PEAK_FIELD_V / NEC_RANGE_M)
    sense = "LINEAR" if theta > 0 else ""
    return (
        f" {theta:.2f} {phi:.2f} 0.00-999.99 0.00 0.0 0.00 {sense}"
        f" {abs(e_theta):.5E} 0.00 {abs(e_phi):.5E} 0.00\n"
    )


def nec():
    text = "NUMERICAL ELECTROMAGNETICS CODE\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        text += f" FREQUENCY= {frequency_hz / 1e6:.4E} MHZ\n"
        text += f" 1 21 {'1.0000E+00 ' * 9}\n"  # the source's row has eleven numbers, like a pattern's
        text += f" RADIATED POWER= {amplitude**2:.4E} WATTS\n"
        text += " - - - RADIATION PATTERNS - - -\n\n"
        text += f" RANGE= {NEC_RANGE_M:.6E} METERS\n THETA PHI\n DEGREES DEGREES\n"
        for phi in PHIS_DEG:
            for theta in THETAS_DEG:
                text += nec_row(theta, phi, amplitude)
        text += "\n\n"
    return text


def satimo_layers(theta, phi, amplitude):
    """Fields whose squares add up to the linear gain."""
    return field_parts(theta, phi, amplitude * math.sqrt(DIRECTIVITY))


def satimo_long():
    text = "3\n\n" + "\t".join(["Frequency", "Phi", "Theta", *SATIMO_LAYERS]) + "\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        for phi in SATIMO_PHIS_DEG:
            for theta in SATIMO_THETAS_DEG:
                layers = satimo_layers(theta, phi, amplitude)
                text += row(frequency_hz, math.radians(phi), math.radians(theta), *layers, separator="\t")
    return text


def satimo_wide():
    thetas_across = row(*np.radians(SATIMO_THETAS_DEG), separator="\t").strip()
    headings = ["Frequency", "Phi", *(f"{layer}={thetas_across}" for layer in SATIMO_LAYERS)]
    text = "3\n\n" + "\t".join(headings) + "\n"
    for frequency_hz, amplitude in AMPLITUDE_BY_FREQUENCY_HZ.items():
        for phi in SATIMO_PHIS_DEG:
            by_theta = [satimo_layers(theta, phi, amplitude) for theta in SATIMO_THETAS_DEG]
            layer_after_layer = np.transpose(by_theta).ravel()
            text += row(frequency_hz, math.radians(phi), *layer_after_layer, separator="\t")
    return text


EXPORTS = {write.__name__: write() for write in (cst, hfss, feko, nec, satimo_long, satimo_wide)}
