"use strict";
const MISSING = 255;
const DENSE = 20; // samples to a pixel, from which their order no longer shows
const SHORTEST_VIEW_S = 5;
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 86400];

function clock(time_s) {
  const whole = Math.abs(Math.round(time_s));
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${time_s <= -0.5 ? "-" : ""}${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

function ticks([from_s, to_s], width_px) {
  const least_s = (to_s - from_s) * 70 / width_px;
  const step_s = TICK_STEPS_S.find((step) => step >= least_s) ?? least_s;
  const tickvals = [];
  for (let at = Math.ceil(from_s / step_s); at * step_s <= to_s; at++) tickvals.push(at * step_s);
  return { tickvals, ticktext: tickvals.map(clock), tickangle: 0 };
}

// The samples in view or, where they outnumber the pixels, each pixel's lowest and highest.
function points({ levels, low, step, start_s, rate_hz }, [from_s, to_s], width_px) {
  const first = Math.max(0, Math.floor((from_s - start_s) * rate_hz));
  const last = Math.min(levels.length, Math.ceil((to_s - start_s) * rate_hz) + 1);
  const each = Math.max(1, Math.floor((last - first) / width_px));
  const chosen = [];
  for (let at = first; at < last; at += each) {
    let lowest = at, highest = at;
    for (let index = at + 1; index < Math.min(at + each, last); index++) {
      if (levels[index] === MISSING) continue;
      if (levels[index] < levels[lowest]) lowest = index;
      if (levels[index] > levels[highest] || levels[highest] === MISSING) highest = index;
    }
    const pair = each > DENSE || lowest < highest ? [lowest, highest] : [highest, lowest];
    chosen.push(...new Set(pair));
  }
  const x = chosen.map((index) => start_s + index / rate_hz);
  const y = chosen.map((index) => (levels[index] === MISSING ? null : low + step * levels[index]));
  return { x, y, text: x.map(clock) };
}

function within([from_s, to_s], [first_s, last_s]) {
  const length_s = Math.min(Math.max(to_s - from_s, SHORTEST_VIEW_S), last_s - first_s);
  const onset_s = Math.max(first_s, Math.min((from_s + to_s - length_s) / 2, last_s - length_s));
  return [onset_s, onset_s + length_s];
}

// Strips on a time axis are drawn anew for each view, so that a whole night stays quick.
async function drawStrips(holder, figure, config) {
  for (const { packed } of figure.data) {
    if (packed) packed.levels = Uint8Array.from(atob(packed.bytes), (byte) => byte.charCodeAt(0));
  }
  holder.show = (wanted = figure.whole) => {
    const range = (holder.view = within(wanted, figure.whole));
    const width_px = Math.max(100, holder.clientWidth - 130);
    const data = figure.data.map(({ packed, ...trace }) => ({ ...trace, ...(packed && points(packed, range, width_px)) }));
    const xaxis = { ...figure.layout.xaxis, range: [...range], autorange: false, ...ticks(range, width_px) };
    return Plotly.react(holder, data, { ...figure.layout, xaxis }, { ...config, doubleClick: false });
  };
  await holder.show();
  holder.on("plotly_relayout", () => holder.show(holder.layout.xaxis.range));
  holder.on("plotly_doubleclick", () => holder.show());
}

async function draw(holder) {
  const source = holder.querySelector(":scope > script");
  if (!source || holder.closest("details:not([open])")) return;
  source.remove();
  const figure = JSON.parse(source.textContent);
  const config = { responsive: true, displayModeBar: false, showTips: false };
  // A finger scrolls the page.
  if (matchMedia("(pointer: coarse)").matches) figure.layout.dragmode = false;
  await (figure.whole ? drawStrips(holder, figure, config) : Plotly.newPlot(holder, figure.data, figure.layout, config));
  holder.classList.add("drawn");
}

async function drawAll(root) {
  for (const holder of root.querySelectorAll(".plot")) {
    await draw(holder);
    await new Promise((resume) => setTimeout(resume));
  }
}

function followSound(audio) {
  const holder = audio.parentElement.querySelector(".plot");
  const cursor = holder.querySelector(".cursor") ?? holder.appendChild(document.createElement("div"));
  const area = holder.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (!area) return;
  const share = (Number(audio.dataset.onset) + audio.currentTime - holder.view[0]) / (holder.view[1] - holder.view[0]);
  cursor.className = "cursor";
  cursor.style.left = `${area.left - holder.getBoundingClientRect().left + share * area.width}px`;
}

const timeline = document.querySelector("#timeline .plot");
document.addEventListener("click", (click) => {
  const { scale, shift, from, to } = click.target.dataset ?? {};
  if (scale) {
    const [from_s, to_s] = timeline.view;
    const middle_s = (from_s + to_s) / 2 + (shift ?? 0) * (to_s - from_s);
    const reach_s = (scale * (to_s - from_s)) / 2;
    timeline.show(scale === "all" ? undefined : [middle_s - reach_s, middle_s + reach_s]);
  } else if (from) {
    timeline.show([Number(from) - 120, Number(to) + 120]);
  }
});
document.addEventListener("toggle", (toggle) => drawAll(toggle.target), true);
document.addEventListener("timeupdate", (update) => followSound(update.target), true);
document.addEventListener("play", (play) => {
  for (const audio of document.querySelectorAll("audio")) if (audio !== play.target) audio.pause();
}, true);
drawAll(document);
