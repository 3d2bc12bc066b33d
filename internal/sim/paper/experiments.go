package paper

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// An Experiment runs and returns its figures and tables.
type Experiment func() (report.Section, error)

// Experiments returns all of them, in the paper's order.
func Experiments() []Experiment {
	return []Experiment{
		func() (report.Section, error) {
			return scalarExperiment(steepScalar(), "Scalar problem, κ = 7.5, μ = 1.75, γ = 0.2")
		},
		func() (report.Section, error) {
			return scalarExperiment(mildScalar(), "Scalar problem, κ = 0.1, μ = 0.5, γ = 1")
		},
		robotExperiment, printedRobotExperiment, budgetExperiment, orderExperiment,
	}
}

// Page lays out the experiments' results.
func Page(sections []report.Section) report.Page {
	return report.Page{
		Title: "The paper's experiments",
		Subtitle: "Simonetto, Mokhtari, Koppel, Leus and Ribeiro, “A Class of Prediction-Correction Methods for " +
			"Time-Varying Convex Optimization”, arXiv 1509.05196. Every number here was computed by this run. " +
			"RG and RN correct by gradient or Newton steps and do not predict. GTT and NTT add a prediction from the " +
			"exact time derivative, and AGT and ANT from a backward difference. Each takes τ = 1 step a tick unless stated.",
		Sections: sections,
	}
}

func scalarExperiment(p problem, title string) (report.Section, error) {
	const h, until = 0.1, 200
	variants := scalarVariants()
	overTime, timeErr := p.errorOverTime(variants, h, until, "")
	overTime.Caption = "Dashed: the bounds of Theorems 1 to 4 for τ = 1, in their method's colour."
	overTime.Half = false
	first, firstErr := p.errorOverTime(variants, h, 1.5, "")
	first.Title, first.Caption = "The first ticks", "The hybrid follows GTT until it switches, and then joins NTT."
	overTime.Series = append(overTime.Series, p.boundLines(variants, h, until)...)
	s, sweepErr := p.sweep(variants, h, 0.25, 0.5, 1)
	if err := errors.Join(timeErr, firstErr, sweepErr); err != nil {
		return report.Section{}, err
	}
	overPeriod := s.chart("Error over the period", "Dashed: O(h), O(h²) and O(h⁴).", "")
	c, gtt := p.constants, p.analysis(tracking.Options{Method: tracking.GTT, Steps: 1}, h)
	return report.Section{
		Heading: title,
		Text: fmt.Sprintf("f = ½(x − cos ωt)² + κ log(1 + exp μx) with ω = 0.02π, from x = 0. Here m = %g, L = %.4f and C₁ = %.4g. "+
			"Gradient steps need γ < %.3f and are of second order for h < %.4g s. "+
			"At h = %g s the hybrid's threshold must be above %.1e; it switches at the paper's 0.0034.",
			c.M, c.L, c.C1, c.MaxGamma(), gtt.MaxGradientPeriod(), h, gtt.HybridThreshold()),
		Charts: []report.Chart{overTime, first, withSlopes(overPeriod, map[string]float64{"RG": 1, "AGT": 2, "ANT": 4})},
		Tables: []report.Table{s.withBounds(s.tableWithOrders(title + ": worst error"))},
	}, nil
}

func robotExperiment() (report.Section, error) {
	const title = "Robot problem, μ₁ = 100, μ₂ = 5e-5"
	p, variants := inferredRobot(), robotVariants()
	rg, agt, ant := variants[0], variants[1], variants[len(variants)-1]
	ways, waysErr := p.trajectories([]variant{rg, agt, ant}, 1, 300)
	ways.Caption = "The tether pulls the optimum towards the base. RG cuts every corner; AGT and ANT join the optimum and stay on it."
	overTime, timeErr := p.errorOverTime(variants, 1, 1000, " (m)")
	overTime.Caption, overTime.Half = "At first the speed limit holds every method back.", false
	s, sweepErr := p.sweep(variants, 0.1, 0.25, 0.5, 1)
	overPeriod := s.chart("Error over the period", "Dashed: O(h), O(h²) and O(h⁴).", " (m)")
	return report.Section{
		Heading: title,
		Text: "f = ½‖x − y(t)‖² + ½μ₁ exp(μ₂‖x − b‖²) with y = 100 (cos ωt, sin 3ωt) m, ω = 0.01 rad/s and b = (100, 100) m; " +
			"γ = 0.05 and at most 4 m/s, from the origin. This μ₁ and μ₂ are our inference: unlike the printed pair, " +
			"they give the paper's m and L, and errors near its own.",
		Charts: []report.Chart{overTime, ways, withSlopes(overPeriod, map[string]float64{"RG": 1, "AGT": 2, "ANT": 4})},
		Tables: []report.Table{s.tableWithOrders(title + ": worst error (m)")},
	}, errors.Join(waysErr, timeErr, sweepErr)
}

func printedRobotExperiment() (report.Section, error) {
	const title = "Robot problem as printed, μ₁ = 1000, μ₂ = 0.005"
	p, variants := printedRobot(), robotVariants()
	s, sweepErr := p.sweep(variants, 0.1, 0.25, 0.5, 1)
	p.start = []float64{100, -900}
	rg, agt, rn, ant := variants[0], variants[1], variants[len(variants)-2], variants[len(variants)-1]
	home, homeErr := p.errorOverTime([]variant{rg, agt, rn, ant}, 1, 600, " (m)")
	home.Title, home.Caption = "From 1 km away, h = 1 s", "Out there the exponential would be 10²¹⁷¹. Every method drives home at full speed."
	return report.Section{
		Heading: title,
		Text: "This tether is so stiff that γ = 0.05 is unstable, and the paper's gradient methods would chatter. " +
			"The tracker reports that, and chooses the step size itself while it lasts.",
		Charts: []report.Chart{home, s.chart("Error over the period", "Starting at the base. Runs with an unstable γ are left out.", " (m)")},
		Tables: []report.Table{s.tableWithOrders(title + ": worst error (m)")},
	}, errors.Join(sweepErr, homeErr)
}

func budgetPeriods() []float64 { return []float64{0.1, 0.25, 1.0 / 3, 0.5, 2.0 / 3, 0.75, 1} }

func budgetExperiment() (report.Section, error) {
	s, err := inferredRobot().sweep(budgetVariants(), budgetPeriods()...)
	chart := s.withRoundingFloor().chart("Error for the same compute time",
		"An error falls where a longer period affords another Newton step. Errors at the level of rounding lie on the floor.", " (m)")
	chart.Half = false
	return report.Section{
		Heading: "A fixed compute budget",
		Text: "On the robot problem, correction may take a tenth of the period. A gradient step costs 1/120 s and a Newton step " +
			"three times that. After publishing, 1/40 s goes to a prediction, three gradient steps (+3G) or one Newton step (+1N).",
		Charts: []report.Chart{chart},
		Tables: []report.Table{stepsTable(), s.table("Fixed budget: worst error (m)")},
	}, err
}

func stepsTable() report.Table {
	table := report.Table{Title: "Fixed budget: correction steps a tick (the paper's Table 1)", Header: periodHeader(budgetPeriods())}
	for _, method := range []tracking.Method{tracking.RG, tracking.RN, tracking.AGT, tracking.ANT} {
		row := []string{strings.ToUpper(method.String())}
		for _, h := range budgetPeriods() {
			row = append(row, strconv.Itoa(budgetedSteps(method, h)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func orderExperiment() (report.Section, error) {
	scalar, scalarErr := steepScalar().sweep(orderVariants(), 0.5, 0.7, 1, 1.4, 2)
	robot, robotErr := inferredRobot().sweep(orderVariants(), 1, 1.4, 2, 2.8, 4)
	return report.Section{
		Heading: "Beyond the paper: higher orders",
		Text: "ANT with one Newton correction a tick. A backward difference of order p, with a prediction step to match, " +
			"predicts to O(hᵖ⁺¹), and the correction squares that. Derivative 1 is the paper's Algorithm 4.",
		Charts: []report.Chart{
			withSlopes(scalar.chart("Scalar problem, κ = 7.5", orderCaption, ""), orderSlopes()),
			withSlopes(robot.chart("Robot problem, μ₁ = 100", orderCaption, " (m)"), orderSlopes()),
		},
		Tables: []report.Table{
			scalar.tableWithOrders("Higher orders of ANT, scalar problem: worst error"),
			robot.tableWithOrders("Higher orders of ANT, robot problem: worst error (m)"),
		},
	}, errors.Join(scalarErr, robotErr)
}

const orderCaption = "Dashed: O(h⁴), O(h⁶), O(h⁸) and O(h¹⁰)."

func orderSlopes() map[string]float64 {
	slopes := map[string]float64{}
	for _, v := range orderVariants() {
		slopes[v.name] = float64(2 * (v.options.Order + 1))
	}
	return slopes
}
