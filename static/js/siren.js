// The alarms' sound. A browser allows none until the page has been touched.
const PITCHES_HZ = [988, 1319, 988, 1319];
const NOTE_S = 0.2;
const audio = new AudioContext();

export const isAudible = () => audio.state === "running";
export const onAudibleChange = (listener) => audio.addEventListener("statechange", listener);
export const enable = () => audio.resume();

export function sound() {
  if (!isAudible()) return;
  const voice = new OscillatorNode(audio, { type: "square" }); // its overtones carry over a pump
  const volume = new GainNode(audio, { gain: 0 });
  PITCHES_HZ.forEach((hz, place) => {
    const startS = audio.currentTime + place * NOTE_S;
    voice.frequency.setValueAtTime(hz, startS);
    volume.gain.setTargetAtTime(0.5, startS, 0.005);
    volume.gain.setTargetAtTime(0, startS + 0.75 * NOTE_S, 0.005);
  });
  voice.connect(volume).connect(audio.destination);
  voice.start();
  voice.stop(audio.currentTime + PITCHES_HZ.length * NOTE_S);
}

for (const touch of ["click", "keydown"]) document.addEventListener(touch, enable);
