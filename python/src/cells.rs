//! Values between Python and the engine, a column at a time. Python's own code spells the less common types.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString};
use repairlog::{Date, Number, Value};

use crate::moments::Moments;

#[pyclass(module = "repairlog._native")]
pub struct Column(pub Vec<Value>);

/// Each raises `ValueError(row, problem)` for a cell that no fact can hold.
#[pymethods]
impl Column {
    #[staticmethod]
    fn of_objects(cells: &Bound<PyList>, are_single: bool, spell: &Bound<PyAny>) -> PyResult<Column> {
        let mut moments = Moments::new(cells.py())?;
        let decimal = cells.py().import("decimal")?.getattr("Decimal")?;
        convert(cells, |cell| {
            if let Some(nanoseconds) = moments.nanoseconds(cell)? {
                date_of(Date::from_unix_nanoseconds(nanoseconds))
            } else if cell.is_exact_instance(&decimal)
                && let Some(number) = Number::from_text(cell.str()?.to_str()?)
            {
                Ok(number.into())
            } else {
                value_of(cell, are_single, spell)
            }
        })
    }

    /// Counts from 1970. The least 64-bit integer is NumPy's NaT.
    #[staticmethod]
    fn of_ticks(cells: &Bound<PyList>, nanoseconds_each: i64) -> PyResult<Column> {
        convert(cells, |cell| {
            let Some(ticks) = cell.extract::<Option<i64>>()?.filter(|&ticks| ticks != i64::MIN) else {
                return Ok(Value::Null);
            };
            date_of(Date::from_unix_nanoseconds(i128::from(ticks) * i128::from(nanoseconds_each)))
        })
    }
}

fn convert(
    cells: &Bound<PyList>,
    mut each: impl FnMut(&Bound<PyAny>) -> PyResult<Value>,
) -> PyResult<Column> {
    let py = cells.py();
    let mut values = Vec::with_capacity(cells.len());
    for (row, cell) in cells.iter().enumerate() {
        values.push(each(&cell).map_err(|error| match error.is_instance_of::<PyValueError>(py) {
            true => PyValueError::new_err((row, error.value(py).to_string())),
            false => error,
        })?);
    }
    Ok(Column(values))
}

fn value_of(cell: &Bound<PyAny>, is_single: bool, spell: &Bound<PyAny>) -> PyResult<Value> {
    Ok(if cell.is_none() {
        Value::Null
    } else if let Ok(text) = cell.cast::<PyString>() {
        text.to_str().map_err(|_| PyValueError::new_err("this text is not valid Unicode"))?.into()
    } else if let Ok(truth) = cell.cast::<PyBool>() {
        if truth.is_true() { "true" } else { "false" }.into()
    } else if cell.is_instance_of::<PyInt>()
        && let Ok(integer) = cell.extract::<i64>()
    {
        integer.into()
    } else if let Ok(float) = cell.cast::<PyFloat>() {
        let float = float.value();
        if float.is_infinite() {
            return Err(PyValueError::new_err("an infinity is no number; replace it, or make it None"));
        }
        if is_single { Number::from_text(&(float as f32).to_string()) } else { Number::from_f64(float) }
            .into()
    } else {
        let (kind, text): (Bound<PyString>, Bound<PyString>) = spell.call1((cell,))?.extract()?;
        let text = text.to_str()?;
        match kind.to_str()? {
            "number" => Number::from_text(text)
                .ok_or_else(|| PyValueError::new_err("this number has more than the limit of 10,000 digits"))?
                .into(),
            "date" => date_of(Date::parse(text))?,
            "text" => text.into(),
            _ => Value::Null,
        }
    })
}

fn date_of(date: Option<Date>) -> PyResult<Value> {
    date.map(Value::Date).ok_or_else(|| PyValueError::new_err("this date is outside the years 0 to 9999"))
}

/// `read` is called as `read.number(text)`, and as `read.date(text, whether the column has times of day)`.
pub fn to_columns<'py>(
    rows: &[Vec<Value>],
    width: usize,
    read: &Bound<'py, PyAny>,
) -> PyResult<Vec<Vec<Bound<'py, PyAny>>>> {
    let py = read.py();
    let read_number = read.getattr("number")?;
    let read_date = read.getattr("date")?;
    let column = |column: usize| {
        let cells = || rows.iter().map(move |row| &row[column]);
        let has_times = cells().filter_map(Value::as_date).any(|date| date.to_string().contains('T'));
        let object = |cell: &Value| match cell {
            Value::Null => Ok(py.None().into_bound(py)),
            Value::Text(text) => Ok(PyString::new(py, text).into_any()),
            Value::Number(number) if let Some(integer) = number.as_i64() => {
                Ok(PyInt::new(py, integer).into_any())
            }
            Value::Number(number) => read_number.call1((number.to_string(),)),
            Value::Date(date) => read_date.call1((date.to_string(), has_times)),
            other => Ok(PyString::new(py, &other.to_string()).into_any()),
        };
        py.check_signals()?;
        cells().map(object).collect()
    };
    (0..width).map(column).collect()
}
