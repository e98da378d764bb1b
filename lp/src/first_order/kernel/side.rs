//! One of the two vectors of the primal-dual method, and its step.

#[derive(Default)]
pub(super) struct Side {
    pub values: Vec<f32>,
    /// The values at the start of the round.
    anchor: Vec<f32>,
    /// The last step, taken twice. It may be longer than the values, and so may the gradient.
    pub reflected: Vec<f32>,
    pub gradient: Vec<f32>,
    /// One for each entry that may move and zero for the others, until [`Self::start`].
    pub steps: Vec<f32>,
    pub lower: Vec<f32>,
}

impl Side {
    /// Makes all entries zero, with room for so many `more` in the gradient and the reflection.
    pub fn reset(&mut self, length: usize, more: usize) {
        let Self { values, reflected, gradient, steps, lower, .. } = self;
        for (table, more) in
            [(values, 0), (steps, 0), (lower, 0), (reflected, more), (gradient, more)]
        {
            table.clear();
            table.resize(length + more, 0.0);
        }
    }

    /// Sets the anchor, and each step size to `factor` over the number of terms that the gradient
    /// has counted for the entry. With factors that multiply to one, the method converges.
    pub fn start(&mut self, factor: f32) {
        for (step, &terms) in self.steps.iter_mut().zip(&self.gradient) {
            *step *= factor / terms.max(2.0);
        }
        self.anchor.clone_from(&self.values);
    }

    /// Steps against the gradient. The new values are the reflection, drawn towards the anchor by
    /// `pull`; or, without one, the step itself.
    #[inline]
    pub fn step(&mut self, upper: f32, pull: Option<f32>) {
        let [of_reflection, of_old, of_anchor] =
            pull.map_or([0.5, 0.5, 0.0], |pull| [1.0 - pull, 0.0, pull]);
        let length = self.values.len();
        let (values, reflected) = (&mut self.values[..length], &mut self.reflected[..length]);
        let (gradient, steps) = (&self.gradient[..length], &self.steps[..length]);
        let (lower, anchor) = (&self.lower[..length], &self.anchor[..length]);
        for i in 0..length {
            // Unlike `clamp`, these comparisons become one vector instruction each.
            let moved = values[i] - steps[i] * gradient[i];
            let moved = if moved > lower[i] { moved } else { lower[i] };
            let moved = if moved < upper { moved } else { upper };
            reflected[i] = moved + moved - values[i];
            values[i] = of_reflection * reflected[i] + of_old * values[i] + of_anchor * anchor[i];
        }
    }
}
