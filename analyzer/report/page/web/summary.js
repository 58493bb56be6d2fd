// The verdict and the findings.

/** @type {(path: string) => string} */
const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** @param {Finding} finding */
function framesText({ frames }) {
  const named = frames.map(({ file, number }) =>
    REPORT.files.length > 1 ? `${baseName(file)}:${number}` : number,
  );
  return named.length === 0
    ? []
    : [
        `See frame${named.length > 1 ? "s" : ""} ${named.slice(0, 12).join(", ")}${named.length > 12 ? ", …" : "."}`,
      ];
}

/**
 * What the page leaves out to stay small.
 * @param {Network} network
 */
function omissions({ data, routers, detailed, times }) {
  return [
    ...(!data.all_tables
      ? [
          `it holds the tables of ${detailed.length} of the ${counted(routers.length, "router")} (choose them with --router)`,
        ]
      : []),
    ...(data.detail === "every-burst"
      ? ["it holds samples from within busy spells, and the exact state after each"]
      : []),
    ...(data.detail === "some-bursts"
      ? [`it holds ${counted(times.length, "sampled moment")}, not every change`]
      : []),
  ];
}

/** @type {(networks: Network[], show: (finding: Finding) => void) => void} */
function drawSummary(networks, show) {
  const sign = { converged: "✓", "not-converged": "✗" }[REPORT.verdict] ?? "?";
  const errors = REPORT.findings.filter(
    (finding) => finding.severity === "error" && !finding.effect_of,
  ).length;
  const verdict = REPORT.verdict.replace("-", " ").toUpperCase();
  const faulty = errors > 0 && REPORT.verdict !== "not-converged";
  fill(byId("verdict"), { class: faulty ? "error" : REPORT.verdict }, [
    faulty ? `${verdict}, with ${counted(errors, "error")}` : `${sign} ${verdict}`,
  ]);
  const files = REPORT.files.map(baseName).slice(0, 4).join(", ") + (REPORT.files.length > 4 ? ", …" : "");
  document.title = `${verdict}: ${files}`;
  byId("overview").textContent = [
    ...REPORT.protocols.map(
      ({ protocol, packets, coverage: { seen, inferred } }) =>
        `${protocol}, ${counted(seen + inferred, "router")} (${seen} seen), ${counted(packets, "packet")}`,
    ),
    `${Math.round(REPORT.time - REPORT.start)} s from ${new Date(REPORT.start * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`,
    files,
  ].join(" · ");

  const causesFirst = [...REPORT.findings].sort((a, b) =>
    a.severity === b.severity ? Number(!!a.effect_of) - Number(!!b.effect_of) : 0,
  );
  const findings = causesFirst.map((finding, i) => {
    const [headline, ...lines] = finding.message.split("\n");
    const more = [
      ...lines,
      ...finding.effects.map((effect) => `Effect: ${effect}`),
      ...framesText(finding),
      finding.advice,
    ];
    const open = i === 0 && finding.severity === "error";
    return button(
      { class: "finding", "aria-expanded": String(open), "data-kind": finding.kind },
      [
        html("b", { class: finding.severity }, [finding.severity]),
        html("span", {}, [
          html("b", {}, [`${finding.kind} `]),
          headline,
          html("span", { class: "more" }, [more.join("\n")]),
        ]),
      ],
      () => {
        findings.forEach((element, j) => element.setAttribute("aria-expanded", String(i === j)));
        show(finding);
      },
    );
  });
  const remarks = [
    ...REPORT.remarks,
    ...REPORT.malformed.map(
      ({ packets, reason }) => `${counted(packets, "malformed packet")} skipped: ${reason}.`,
    ),
    ...networks.flatMap((network) =>
      omissions(network).map((text) => `To keep this page small, for ${network.data.protocol} ${text}.`),
    ),
  ];
  refill(byId("findings"), [
    ...(findings.length > 0 ? findings : [html("p", {}, ["No findings."])]),
    ...remarks.map((remark) => html("p", { class: "faint remark" }, [remark])),
  ]);
}
