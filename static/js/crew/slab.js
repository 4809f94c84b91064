// One slab's crew page: hears the tablet, chooses the strand, and queues what is logged.
import { secondsSince, stopwatch, wasSetBack } from "./clock.js";
import { duration, readNumber } from "./figures.js";
import * as form from "./form.js";
import * as outbox from "./outbox.js";
import { listStrands, nameOf, showTarget, showVerdict, verdictText } from "./panel.js";
import * as pause from "./pause.js";
import { awaitsTablet, basisAt, isAlarm, isStopped, openPause, openTargets, provisionalVerdicts, same, slabStop, stopsIn, targetsLeft } from "./rules.js";
import { showUnsent } from "./unsent.js";
import { byId, say, write } from "./words.js";

const POLL_MS = 2000;
const SILENT_S = 8;
const DOUBLE_TAP_S = 1;
const { stateUrl, slab } = byId("crew").dataset;

let state = null; // the tablet's last word; never stored, so a reload starts without a go
let asked = null; // when that was asked for
let status = 200; // of the last try
let anchor = null; // what the form is for
let isPinned = false; // chosen by hand, so the page does not move on
let revising = null; // the entry that the form corrects, or replaces if it was refused
let verdict = null;
let alarms = []; // each stands in place of the go until it is read
let tapped = null;
const raised = new Map(); // so that the tablet's agreeing with a provisional alarm does not sound it twice
const known = new Map(); // entries that `state` may not reflect, sent or not

function unseen() {
  for (const entry of outbox.waiting()) if (entry.url === state.entries_url) known.set(entry.id, entry);
  return [...known.values()];
}

const isSignedOut = () => status === 401 || status === 403;
const isUsable = () => !isSignedOut() && !wasSetBack(asked) && secondsSince(asked) < (state.pass ?? state.pause).usable_s;
const isOffline = () => status !== 200 || secondsSince(asked) > SILENT_S;
const targets = () => (state.pass && isUsable() ? openTargets(state, unseen()) : []);
const isHeld = (at) => isStopped(unseen(), at.strand) || state.anchors.some((each) => same(each, at) && each.held);
// In range, the page waits a moment for a correction's outcome and does not leave a strand half pulled.
const awaitsCorrection = () => status === 200 && unseen().some((entry) => entry.corrects && !entry.refused);
const isDoubleTap = () => tapped && secondsSince(tapped) < DOUBLE_TAP_S;
const stageOf = (told) => told?.pass?.id ?? (told?.pause && [told.pause.id, told.pause.strand, told.pause.end].join());

function following(among) {
  const place = (at) => state.anchors.findIndex((each) => same(each, at));
  const otherEnd = among.find((each) => each.strand === anchor?.strand && !same(each, anchor) && among !== state.anchors);
  return otherEnd ?? among.find((each) => place(each) > place(anchor)) ?? among[0];
}

function instruction(open) {
  const stop = (title, detail, button) => ({ look: "stop", title, detail, button });
  const wait = (key, button) => ({ look: "wait", title: say(key), detail: say(`${key}_detail`), button });
  const found = slabStop(unseen());
  if (found) {
    const isProvisional = found.what === "pull" && !found.isAnswered;
    return { ...stop(verdictText(stopsIn(found.verdicts)), say(isProvisional ? "until_answered" : "until_lifted")), about: found };
  }
  if (pause.hasFailed()) return stop(say("check_failed"), say("let_down"));
  if (isSignedOut()) return stop(say("signed_out"), "", "sign-in");
  if (revising || form.timeFromCard()) return wait("recording", "resume");
  if (state.why?.is_stop) return stop(state.why.title, state.why.detail);
  if (alarms.length) return { ...stop(verdictText(alarms[0].verdicts), say("call"), "understood"), about: alarms[0] };
  if (state.why && !state.pause) return { ...state.why, look: state.why.is_done ? "done" : "wait" };
  if (!isUsable()) return stop(say("ran_out"), say("ran_out_detail"));
  if (state.pause && (isPinned || form.isTyping())) return wait("recording", "resume");
  if (openPause(state, unseen())) return { look: "pause", pause: state.pause, note: isOffline() ? "pause_offline" : "pause_note" };
  if (state.pause || awaitsTablet(unseen())) return { look: "wait", title: say("unjudged"), detail: isOffline() ? say("until_answered") : "" };
  const target = open.find((each) => same(each, anchor));
  if (target) return { look: "go", target, note: target.was_paused && "after_pause" };
  if (awaitsCorrection()) return wait("recording");
  if (isHeld(anchor)) return stop(say("held_strand"), say("call"), open.length && "resume");
  return open.length ? wait("logged", "resume") : wait("finished");
}

function draw() {
  showUnsent((entry) => (entry.what === "pull" && entry.url === state?.entries_url ? () => revise(entry) : null));
  if (!state) return;
  const open = targets();
  const mayMove = !isPinned && !revising && !form.isTyping() && !form.timeFromCard() && !awaitsCorrection();
  if (mayMove && open.length && !open.some((each) => same(each, anchor))) anchor = following(open);
  if (mayMove && state.pause) anchor = state.pause;
  anchor ??= state.anchors[0];
  const shown = instruction(open);
  const name = nameOf(state, anchor);
  showTarget(state, shown.about ? nameOf(state, shown.about) : name, shown);
  showVerdict(verdict);
  form.label(state);
  form.askAtPause(Boolean(shown.pause));
  byId("pulled-anyway").hidden = !form.isAtPause();
  const time = form.timeFromCard().slice(11);
  const logs = revising?.corrects ? "log_correction" : time ? "log_card" : "log";
  write("log", say(form.isAtPause() ? (pause.isAsking() ? "asking" : "send_check") : logs, { anchor: name, time }));
  write("pass", state.pass ? `${state.pass.title} · ${say("left", { count: targetsLeft(state, unseen()).length })}` : (state.pause?.title ?? ""));
  const ageS = secondsSince(asked);
  const usable = isOffline() && open.length ? `. ${say("usable", { age: duration(state.pass.usable_s - ageS) })}` : "";
  write("age", say(isOffline() ? "offline" : "live", { age: duration(ageS) }) + usable);
  byId("link").classList.toggle("is-cut", isOffline());
  // A cut cannot be undone, so this has no time of grace offline, and an entry on its way withdraws it.
  const mayCut = state.tails_may_be_cut && !isOffline() && !wasSetBack(asked) && !unseen().length;
  byId("tails-cut").hidden = !mayCut;
  byId("tails-keep").hidden = mayCut;
  byId("tails-keep").classList.toggle("is-last", Boolean(state.pass ?? state.pause)); // during a pass, the keypad needs the room
  byId("pull").hidden = byId("tools").hidden = false;
  byId("correct").disabled = !lastPull();
}

function judge(entry, verdicts, isProvisional) {
  const wasRaised = raised.get(entry.id) === verdictText(verdicts);
  raised.set(entry.id, verdictText(verdicts));
  const detail = `${entry.slab === slab ? "" : `${entry.slab} · `}${say("anchor", entry)} · ${entry.summary}`;
  verdict = { verdicts, isProvisional, detail };
  if (wasRaised) return;
  alarms = alarms.filter((each) => each.id !== entry.id && each.id !== entry.corrects);
  if (isAlarm(verdicts) && entry.slab === slab) {
    alarms.push({ ...entry, verdicts });
    navigator.userActivation?.hasBeenActive && navigator.vibrate?.([300, 100, 300]);
    scrollTo(0, 0);
  }
}

function answered(entry, answer) {
  if (!answer) {
    verdict = null;
    scrollTo(0, 0);
  } else {
    const verdicts = [answer.verdict, ...answer.flags, ...answer.stops];
    if (known.has(entry.id)) known.set(entry.id, { ...entry, verdicts, isAnswered: true });
    judge(entry, verdicts.filter((each) => each !== "slab_held"), false); // that hold is not this entry's doing
  }
  draw();
}

function heard(fresh, mark, gone) {
  const had = state && targets().some((each) => same(each, anchor)) && state.pass.id;
  const isNew = stageOf(fresh) !== stageOf(state);
  [state, asked] = [fresh, mark];
  for (const id of gone) known.delete(id);
  if (isNew) pause.forget();
  if (!stageOf(state)) return;
  if (isNew && !alarms.length) verdict = null; // it was about an earlier pass
  if (isNew && !form.isTyping() && !revising) [anchor, isPinned] = [state.pass?.targets.find((each) => each.was_paused) ?? null, false];
  else if (state.pass && had === state.pass.id && !state.pass.targets.some((each) => same(each, anchor))) {
    isPinned = false;
    if (!isHeld(anchor)) verdict = { verdicts: ["logged_elsewhere"], detail: nameOf(state, anchor) };
  }
}

// One request at a time, so that an old answer never lands on a newer one.
let timer = null;
let isSyncing = false;
let again = false;
async function sync() {
  again = isSyncing;
  if (isSyncing) return;
  isSyncing = true;
  clearTimeout(timer);
  try {
    await outbox.send(answered);
    const waiting = new Set(outbox.waiting().map((entry) => entry.id));
    const gone = [...known.keys()].filter((id) => !waiting.has(id));
    const mark = stopwatch();
    const answer = await outbox.ask(stateUrl);
    status = answer.status === 200 && !answer.body ? 0 : answer.status || (isSignedOut() ? status : 0);
    if (status === 200) heard(answer.body, mark, gone);
    draw();
  } finally {
    isSyncing = false;
    timer = setTimeout(sync, again ? 0 : POLL_MS);
  }
}

function queue(at, values) {
  const { entries_url: url, maker, author, units, now_s, clock_speed } = state;
  const happened_s = now_s + clock_speed * secondsSince(asked);
  const entry = outbox.add({ url, slab, maker, author, units, happened_s, strand: at.strand, end: at.end, ...values });
  known.set(entry.id, entry);
  tapped = stopwatch();
  judge(entry, entry.verdicts, true);
  sync();
}

function lastPull() {
  return unseen().findLast((entry) => entry.what === "pull" && entry.author === state.author && !entry.refused) ?? state.last;
}

function revise(entry) {
  revising = entry.refused ? { replaces: entry, corrects: entry.corrects } : { corrects: entry.id };
  revising.basisAt = (at) => (same(at, entry) ? entry.basis : null);
  anchor = entry;
  form.reset(entry.refused ? entry.card_time : "");
  form.fill(entry);
  byId("more").open ||= Boolean(form.timeFromCard());
  scrollTo(0, 0);
  draw();
}

function resume() {
  [revising, isPinned] = [null, false];
  form.reset();
  draw();
}

async function sendCheck() {
  const sending = pause.send(state);
  draw();
  await sending;
  tapped = stopwatch();
  draw();
  sync();
}

byId("pull").addEventListener("submit", (event) => {
  event.preventDefault();
  if (form.isAtPause()) return sendCheck();
  if (isDoubleTap() && !form.isTyping()) return;
  const typed = form.read(state);
  if (!typed) return;
  const basis = typed.card_time ? null : revising ? revising.basisAt(anchor) : basisAt(state, unseen(), anchor);
  const values = { ...typed, what: "pull", corrects: revising?.corrects, basis, verdicts: provisionalVerdicts(state, basis, typed) };
  const replaced = revising?.replaces;
  queue(anchor, replaced ? { ...values, happened_s: replaced.happened_s } : values);
  if (replaced) outbox.drop(replaced.id);
  if (!revising && (typed.card_time || !state.pass)) anchor = following(state.anchors);
  if (revising) form.reset();
  else form.fill();
  [revising, isPinned] = [null, false];
  draw();
  if (!alarms.length) byId("verdict").scrollIntoView({ block: "nearest" });
});

byId("report").addEventListener("click", () => {
  const options = state.anchors.map((each, place) => new Option(nameOf(state, each), place, false, same(each, anchor)));
  byId("finding-anchor").replaceChildren(...options);
  byId("finding-problem").hidden = true;
  byId("finding").showModal();
});

byId("finding").addEventListener("click", (event) => {
  const what = event.target.closest("button")?.value;
  if (!what || !byId("finding").open) return;
  const jack = form.jackOf(state);
  const gauge = what === "lift_off" ? byId("lift-off").value : "";
  if (what === "lift_off" && !(jack && readNumber(gauge) >= 0)) {
    write("finding-problem", say("bad_gauge"));
    byId("finding-problem").hidden = false;
    return byId("lift-off").focus();
  }
  byId("finding").close();
  const summary = gauge ? `${say(what)} ${gauge} ${jack.unit}` : say(what);
  const values = { what, gauge, summary, jack: jack?.id, gauge_unit: jack?.unit, note: byId("finding-note").value };
  queue(state.anchors[byId("finding-anchor").value], { ...values, verdicts: [what] });
  byId("finding-note").value = byId("lift-off").value = "";
  draw();
});

byId("choose").addEventListener("click", () => {
  const open = targets();
  const standingOf = (at) => (open.some((each) => same(each, at)) ? "to_pull" : isHeld(at) ? "stopped" : "no_target");
  listStrands(state, standingOf, (chosen) => {
    [anchor, isPinned] = [chosen, true];
    byId("strands").close();
    scrollTo(0, 0);
    draw();
  });
  byId("strands").showModal();
});

byId("pulled-anyway").addEventListener("click", () => {
  isPinned = true;
  scrollTo(0, 0);
  draw();
});
byId("correct").addEventListener("click", () => revise(lastPull()));
byId("resume").addEventListener("click", resume);
byId("understood").addEventListener("click", () => {
  alarms.shift();
  draw();
});
byId("more").addEventListener("change", draw);
for (const name of ["online", "pageshow", "visibilitychange"]) {
  addEventListener(name, () => {
    draw();
    sync();
  });
}
setInterval(draw, 500);
sync();
