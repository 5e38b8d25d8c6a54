// Tells the server which sample was clicked in a plot of one of this page's own frames.

addEventListener("message", ({ source, data }) => {
  const own = [...document.querySelectorAll("iframe")].some((one) => one.contentWindow === source);
  if (own && typeof data?.sample === "string") {
    Reflect.get(window, "Shiny").setInputValue("picked", data.sample, { priority: "event" });
  }
});
