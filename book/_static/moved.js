// An old anchor that went to another page leads on to it. Without scripts, its note has the link.
(() => {
  function leadOn() {
    const link = document.getElementById(location.hash.slice(1))?.querySelector(":scope.moved a");
    if (link) location.replace(link.href);
  }
  document.addEventListener("DOMContentLoaded", leadOn);
  addEventListener("hashchange", leadOn);
})();
