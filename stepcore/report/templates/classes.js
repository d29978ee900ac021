// Of the tables by class, shows the one whose figure and parameters are chosen.

function chooseAmong(box) {
  const choices = [...box.children];
  const menus = Object.entries({ figure: "Figure", by: "Classes" }).map(([key, ariaLabel]) => {
    const values = [...new Set(choices.map((choice) => choice.dataset[key]))];
    const options = values.map((value) => new Option(value, value, false, value === recalled(key)));
    const menu = element("select", { name: key, ariaLabel, autocomplete: "off" }, ...options);
    menu.onchange = () => {
      remember(key, menu.value);
      show();
    };
    return menu;
  });

  function show() {
    const chosen = choices.find((choice) => menus.every((menu) => choice.dataset[menu.name] === menu.value));
    box.replaceChildren(document.importNode(chosen.content, true));
    makeInteractive(box.querySelector("figure"));
  }

  box.before(element("p", {}, menus[0], " by ", menus[1]));
  show();
}

chooseAmong(document.getElementById("by-class"));
