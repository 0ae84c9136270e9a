import { expect, test } from 'vitest'
import { readAmount, readPercent, requireAmount } from './read-money'

function typed(text: string): FormData {
  const data = new FormData()
  data.set('field', text)
  return data
}

test('an amount is read as people type it, and a blank is no amount', () => {
  expect(readAmount(typed(' $1,250.00 '), 'field', 'USD')).toBe('1250.00')
  expect(readAmount(typed(' '), 'field', 'USD')).toBeUndefined()
  expect(() => requireAmount(typed(' '), 'field', 'USD')).toThrow('field: Enter an amount')
})

test.each([
  ['-5', 'above zero'],
  ['$−5', 'above zero'],
  ['€5', 'Is this in USD?'],
  ['1.250', 'Do you mean 1250 or 1.2500?'],
])('the amount %j is refused beside its field', (text, problem) => {
  expect(() => readAmount(typed(text), 'field', 'USD')).toThrow(
    expect.objectContaining({ fields: { field: expect.stringContaining(problem) } }),
  )
})

test.each([
  ['19', '19'],
  [' 19 % ', '19'],
  ['7,7%', '7.7'],
  ['8.875', '8.875'],
  ['.5', '0.5'],
  ['0', '0'],
  ['100％', '100'],
  ['', undefined],
])('the percentage %j is read as %j', (text, percent) => {
  expect(readPercent(typed(text), 'field')).toBe(percent)
})

test.each(['%', '-1', '100.01', '1e1', 'ten', '1.23456', '1 9'])('the percentage %j is refused', (text) => {
  expect(() => readPercent(typed(text), 'field')).toThrow('field: ')
})
