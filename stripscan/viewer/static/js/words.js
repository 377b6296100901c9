// Numbers and names in words, for every page.

export const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);

export const named = (key) => sentence(key.replaceAll("_", " "));

export const categoryName = (category) => (/^I+$/.test(category) ? `Category ${category}` : named(category));

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

export const HEARTS = { fhr1: "First heart rate", fhr2: "Second heart rate", mhr: "Maternal heart rate" };

/** [words, colour] for what became of an input. None is green, which would be taken for a normal trace. */
export const STATUSES = {
  ok: ["No review needed", "settled"],
  accepted: ["Accepted", "settled"],
  review: ["Needs review", "warn"],
  refused: ["Could not be read", "bad"],
  unusable: ["Unusable", "unknown"],
};
