"""A tilted short dipole of 1 W, written in each solver's layout. A second frequency has a tenth of that."""

import math

import numpy as np

THETAS, PHIS = range(0, 181, 30), range(0, 361, 30)
VOLTS = math.sqrt(1.5 * 2 * 376.730313 / (4 * math.pi))
BLOCKS = ((1e9, 1.0), (2e9, math.sqrt(0.1)))


def fields(theta_deg, phi_deg, scale):
    theta, phi = np.radians([theta_deg, phi_deg])
    along_theta, along_phi = 0.6 * np.cos(theta) * np.cos(phi) - 0.8 * np.sin(theta), -0.6 * np.sin(phi)
    return [scale * part for along in (along_theta, along_phi) for part in (0.28 * along, 0.96 * along)]


def row(*numbers, separator=" "):
    return separator.join(f"{number:.8e}" for number in numbers) + "\n"


def cst():
    text = (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// #Frequencies\n2\n\n// "
        "Radiated/Accepted/Stimulated Power , Frequency\n"
    )
    text += "".join(f"{scale**2}\n1\n1\n{hz}\n\n" for hz, scale in BLOCKS)
    for _, scale in BLOCKS:
        text += "// >> Total #phi samples, total #theta samples\n13 7\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        text += "".join(row(p, t, *fields(t, p, scale * VOLTS)) for p in PHIS for t in THETAS)
    return text


def hfss():
    blocks = (
        f"Frequency {hz}\n" + "".join(row(*fields(t, p, scale * VOLTS)) for t in THETAS for p in PHIS)
        for hz, scale in BLOCKS
    )
    return "0 180 7\n0 360 13\nFrequencies 2\n" + "".join(blocks)


def feko():
    text = "##File Type: Far field\n** a comment\n"
    for hz, scale in BLOCKS:
        text += f"\n#Frequency: {hz}\n#Coordinate System: Spherical\n"
        text += "#No. of Theta Samples: 7\n#No. of Phi Samples: 13\n#Result Type: Gain\n"
        text += "#No. of Header Lines: 1\n"
        text += '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"\n'
        text += "".join(row(t, p, *fields(t, p, scale * VOLTS), 0) for p in PHIS for t in THETAS)
    return text


def nec():
    text = "NUMERICAL ELECTROMAGNETICS CODE\n"
    for hz, scale in BLOCKS:
        text += f" FREQUENCY= {hz / 1e6:.4E} MHZ\n 1 21 {'1.0000E+00 ' * 9}\n"
        text += f" RADIATED POWER= {scale**2:.4E} WATTS\n"
        text += (
            " - - - RADIATION PATTERNS - - -\n\n RANGE= 1.000000E+02 METERS\n THETA PHI\n DEGREES DEGREES\n"
        )
        for p in PHIS:
            for t in THETAS:
                _, along_theta, _, along_phi = np.abs(fields(t, p, scale * VOLTS / 96))
                text += f" {t:.2f} {p:.2f} 0.00-999.99 0.00 0.0 0.00 {'LINEAR' * (t > 0)}"
                text += f" {along_theta:.5E} 0.00 {along_phi:.5E} 0.00\n"
        text += "\n\n"
    return text


SIGNED = range(-180, 181, 30)
LAYERS = [f"E({axis}). {part} part" for axis in ("Theta", "Phi") for part in ("Real", "Imaginary")]
GAIN = math.sqrt(1.5)


def satimo_long():
    rows = (
        row(hz, *np.radians([p, t]), *fields(t, p, scale * GAIN), separator="\t")
        for hz, scale in BLOCKS
        for p in range(0, 180, 30)
        for t in SIGNED
    )
    return "3\n\n" + "\t".join(["Frequency", "Phi", "Theta", *LAYERS]) + "\n" + "".join(rows)


def satimo_wide():
    across = row(*np.radians(SIGNED), separator="\t").strip()
    rows = (
        row(
            hz,
            math.radians(p),
            *np.transpose([fields(t, p, scale * GAIN) for t in SIGNED]).ravel(),
            separator="\t",
        )
        for hz, scale in BLOCKS
        for p in range(0, 180, 30)
    )
    return "3\n\nFrequency\tPhi\t" + "\t".join(f"{layer}={across}" for layer in LAYERS) + "\n" + "".join(rows)


EXPORTS = {make.__name__: make() for make in (cst, hfss, feko, nec, satimo_long, satimo_wide)}
