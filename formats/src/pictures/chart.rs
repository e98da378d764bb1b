//! Draws charts as SVG that looks the same in a page and on its own.

use std::fmt::Write;

use prizecut_core::text::escape_xml;

/// Black for the base, then Okabe and Ito's colours, which colour-blind readers can tell apart.
pub const COLOURS: [&str; 7] =
    ["#222222", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// For what stands in the background.
pub const GREY: &str = "#8a8f98";
const GRID: &str = "#e6e8eb";
const LINE: f64 = 19.0;
const CHARACTER: f64 = 6.6;
const MAX_LABEL: usize = 42;

/// About three significant digits.
pub fn three_digits(value: f64) -> String {
    match value.abs() {
        1e9.. => format!("{}G", three_digits(value / 1e9)),
        1e6.. => format!("{}M", three_digits(value / 1e6)),
        1e4.. => format!("{}k", three_digits(value / 1e3)),
        ..1e-9 => "0".into(),
        ..1e-4 => format!("{value:.1e}"),
        size if (size - size.round()).abs() < 1e-9 => format!("{value:.0}"),
        size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
    }
}

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    /// In pixels.
    pub width: f64,
    /// Whether it has gaps.
    pub is_dashed: bool,
}

impl Pen {
    /// For what guides the eye.
    pub const THIN: Self = Self { width: 1.0, is_dashed: false };
    /// The same with gaps.
    pub const DASHED: Self = Self { width: 1.0, is_dashed: true };
    /// For a series.
    pub const SOLID: Self = Self { width: 1.7, is_dashed: false };
    /// For a bar in a row.
    pub const BAR: Self = Self { width: 11.0, is_dashed: false };
}

/// A line, or without a pen a dot, in the axes' values.
pub struct Mark {
    /// They lie within the axes.
    pub points: Vec<[f64; 2]>,
    /// As `#rrggbb`.
    pub colour: String,
    /// That of a line.
    pub pen: Option<Pen>,
}

/// A titled range of values.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    /// What it measures.
    pub title: &'a str,
    low: f64,
    high: f64,
    /// Whether equal ratios are equally far apart.
    pub logarithmic: bool,
}

impl<'a> Axis<'a> {
    /// An axis that covers the values.
    pub fn over(title: &'a str, values: impl IntoIterator<Item = f64>, logarithmic: bool) -> Self {
        let mut axis = Self { title, low: f64::MAX, high: f64::MIN, logarithmic };
        for value in values
            .into_iter()
            .map(|value| axis.warp(value))
            .filter(|value| value.is_finite())
            .collect::<Vec<_>>()
        {
            (axis.low, axis.high) = (axis.low.min(value), axis.high.max(value));
        }
        if axis.low > axis.high {
            (axis.low, axis.high) = (0.0, 1.0);
        }
        let margin = if axis.low == axis.high {
            0.1 * axis.low.abs().max(1.0)
        } else {
            0.03 * (axis.high - axis.low)
        };
        Self { low: axis.low - margin, high: axis.high + margin, ..axis }
    }

    /// The value at a position from 0 to 1.
    pub fn value(&self, share: f64) -> f64 {
        let own = self.low + share * (self.high - self.low);
        if self.logarithmic { 10f64.powf(own) } else { own }
    }

    fn warp(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// The position of a value, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let share = (self.warp(value) - self.low) / (self.high - self.low);
        if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    /// Round values, each with its label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        if self.logarithmic && span > 0.7 {
            let factors: &[f64] = if span > 2.2 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let powers = self.low.floor() as i32..=self.high.ceil() as i32;
            let values = powers
                .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)));
            let label = |value: f64| {
                if value < 1.0 {
                    format!("{value:.*}", -value.log10().floor() as usize)
                } else {
                    three_digits(value)
                }
            };
            return values
                .filter(|v| (self.low..=self.high).contains(&v.log10()))
                .map(|v| (v, label(v)))
                .collect();
        }
        let [low, high] =
            [self.low, self.high].map(|end| if self.logarithmic { 10f64.powf(end) } else { end });
        let power = 10f64.powf(((high - low) / 7.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| (high - low) / step <= 7.0)
            .unwrap_or(10.0 * power);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let values =
            ((low / step).ceil() as i64..=(high / step).floor() as i64).map(|i| i as f64 * step);
        values.take(12).map(|value| (value, format!("{value:.decimals$}"))).collect()
    }
}

/// A plot area with a horizontal axis, and either a vertical one or named rows.
pub struct Chart<'a> {
    /// What it shows.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis<'a>,
    /// The vertical one.
    pub y: Axis<'a>,
    /// The names of its rows, if it has any.
    pub rows: Vec<String>,
    /// That of the plot area, in pixels.
    pub size: [f64; 2],
    /// What has been drawn in it.
    pub marks: Vec<Mark>,
    /// Names and colours.
    pub legend: Vec<(String, &'static str)>,
    left: f64,
    body: String,
}

const TOP: f64 = 30.0;

impl<'a> Chart<'a> {
    /// With a plot area of this width and height.
    pub fn new(title: &str, size: [f64; 2], x: Axis<'a>, y: Axis<'a>) -> Self {
        let ticks = y.ticks();
        let widest = ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0);
        let mut chart = Self::frame(title, size, 30.0 + CHARACTER * widest as f64, x, y);
        for (value, label) in ticks {
            chart.stroke(&[[f64::MIN, value], [f64::MAX, value]], GRID, Pen::THIN);
            chart.label([chart.left - 6.0, chart.at([0.0, value])[1] + 4.0], "end", "", &label);
        }
        let middle = TOP + size[1] / 2.0;
        chart.label(
            [13.0, middle],
            "middle",
            &format!(" transform=\"rotate(-90 13 {middle})\""),
            y.title,
        );
        chart
    }

    /// Row `i` lies at the height `-i`.
    pub fn with_rows(title: &str, x: Axis<'a>, rows: &[&str]) -> Self {
        let y = Axis { title: "", low: 0.4 - rows.len() as f64, high: 0.6, logarithmic: false };
        let widest = rows.iter().map(|row| row.chars().count().min(MAX_LABEL)).max().unwrap_or(0);
        let mut chart = Self::frame(
            title,
            [560.0, LINE * (rows.len() as f64 + 0.2)],
            16.0 + CHARACTER * widest as f64,
            x,
            y,
        );
        for (i, row) in rows.iter().enumerate() {
            chart.label([chart.left - 8.0, chart.at([0.0, -(i as f64)])[1] + 4.0], "end", "", row);
        }
        chart.rows = rows.iter().map(|&row| row.into()).collect();
        chart
    }

    fn frame(title: &str, size: [f64; 2], left: f64, x: Axis<'a>, y: Axis<'a>) -> Self {
        let (rows, marks, legend, body) = Default::default();
        let mut chart = Self { title: title.into(), x, y, rows, size, marks, legend, left, body };
        chart.label([left, 18.0], "start", " font-weight=\"600\" font-size=\"13\"", title);
        let bottom = TOP + size[1];
        let mut taken = f64::MIN;
        for (value, label) in x.ticks() {
            chart.stroke(&[[value, f64::MIN], [value, f64::MAX]], GRID, Pen::THIN);
            // On a logarithmic axis the last labels may run into each other.
            let (middle, half) = (chart.at([value, 0.0])[0], CHARACTER * label.len() as f64 / 2.0);
            if middle - half > taken {
                chart.label([middle, bottom + 16.0], "middle", "", &label);
                taken = middle + half + CHARACTER / 2.0;
            }
        }
        chart.label([left + size[0] / 2.0, bottom + 34.0], "middle", "", x.title);
        let [width, height] = size;
        let _ = write!(
            chart.body,
            "<rect x=\"{left:.1}\" y=\"{TOP}\" width=\"{width}\" height=\"{height:.1}\" fill=\"none\" stroke=\"#c4c8ce\"/>"
        );
        chart
    }

    /// Values beyond an axis, or outside a logarithm's range, lie on the edge.
    fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.left + self.size[0] * self.x.share(x), TOP + self.size[1] * (1.0 - self.y.share(y))]
    }

    fn note(&mut self, points: &[[f64; 2]], colour: &str, pen: Option<Pen>) {
        let within =
            |&[x, y]: &[f64; 2]| [self.x.value(self.x.share(x)), self.y.value(self.y.share(y))];
        let mut points = Vec::from_iter(points.iter().map(within));
        points.dedup();
        self.marks.push(Mark { points, colour: colour.into(), pen });
    }

    fn label(&mut self, [x, y]: [f64; 2], anchor: &str, attributes: &str, text: &str) {
        let long = anchor != "middle" && text.chars().count() > MAX_LABEL;
        let shown: String = if long {
            text.chars().take(MAX_LABEL - 1).chain(['…']).collect()
        } else {
            text.into()
        };
        let _ = write!(
            self.body,
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{attributes}>{}</text>",
            escape_xml(&shown)
        );
    }

    /// Straight from point to point.
    pub fn line(&mut self, points: &[[f64; 2]], colour: &str, pen: Pen) {
        self.note(points, colour, Some(pen));
        self.stroke(points, colour, pen);
    }

    fn stroke(&mut self, points: &[[f64; 2]], colour: &str, Pen { width, is_dashed }: Pen) {
        let dashes = if is_dashed { " stroke-dasharray=\"5 4\"" } else { "" };
        let mut points: Vec<String> = points
            .iter()
            .map(|&point| self.at(point))
            .map(|[x, y]| format!("{x:.1},{y:.1}"))
            .collect();
        points.dedup();
        let _ = write!(
            self.body,
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>",
            points.join(" ")
        );
    }

    /// A line that holds each value until the next point.
    pub fn steps(&mut self, points: &[[f64; 2]], colour: &str, is_dashed: bool) {
        let corners = points.windows(2).flat_map(|pair| [[pair[1][0], pair[0][1]], pair[1]]);
        let points: Vec<[f64; 2]> = points.first().copied().into_iter().chain(corners).collect();
        self.line(&points, colour, Pen { is_dashed, ..Pen::SOLID });
    }

    /// A point with a tooltip.
    pub fn dot(&mut self, point: [f64; 2], colour: &str, tooltip: &str) {
        self.note(&[point], colour, None);
        let ([x, y], tooltip) = (self.at(point), escape_xml(tooltip));
        let _ = write!(
            self.body,
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" fill-opacity=\"0.8\"><title>{tooltip}</title></circle>"
        );
    }

    /// A bar for each named value, in this order.
    pub fn of_bars(title: &str, unit: &'a str, bars: &[(&str, f64)]) -> Self {
        let axis = Axis::over(unit, bars.iter().map(|bar| bar.1).chain([0.0]), false);
        let mut chart = Self::with_rows(title, axis, &Vec::from_iter(bars.iter().map(|bar| bar.0)));
        for (row, bar) in bars.iter().enumerate() {
            chart.line(&[0.0, bar.1].map(|x| [x, -(row as f64)]), COLOURS[1], Pen::BAR);
        }
        chart
    }

    /// Adds to the legend.
    pub fn name(&mut self, name: &str, colour: &'static str) {
        self.legend.push((name.into(), colour));
    }

    /// The SVG.
    pub fn finish(mut self) -> String {
        let (width, mut x, mut y) =
            (self.left + self.size[0] + 20.0, self.left, TOP + self.size[1] + 38.0);
        for (i, (name, colour)) in std::mem::take(&mut self.legend).into_iter().enumerate() {
            let length = 30.0 + CHARACTER * name.chars().count().min(MAX_LABEL) as f64;
            if i == 0 || x + length > width {
                (x, y) = (self.left, y + LINE);
            }
            let _ = write!(
                self.body,
                "<rect x=\"{x:.1}\" y=\"{:.1}\" width=\"14\" height=\"4\" fill=\"{colour}\"/>",
                y - 6.0
            );
            self.label([x + 19.0, y], "start", "", &name);
            x += length;
        }
        let (width, height) = (width.ceil(), (y + 8.0).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"system-ui, sans-serif\" font-size=\"12\" fill=\"#333\">{}</svg>\n",
            self.body
        )
    }
}
