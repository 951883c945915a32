// A plot keeps the width of the screen unless it is drawn again. A4 leaves 688 px.
addEventListener("beforeprint", () => Plotly.relayout("plot", {width: 680, height: document.getElementById("plot").clientHeight}));
addEventListener("afterprint", () => Plotly.relayout("plot", {width: null, height: null, autosize: true}));
