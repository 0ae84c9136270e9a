import { expect, test } from 'vitest'
import { placeErrors } from './place-errors'

const FIELDS = ['name', 'allowed_paths', 'rate_limit.requests', 'rate_limit.seconds']

function place(fields: Record<string, string>, paths = '/a/\n/b/\nc') {
  const sent = new FormData()
  sent.set('allowed_paths', paths)
  return placeErrors({ message: 'The whole message.', fields }, FIELDS, sent)
}

test('an error lands on the field with its dotted name', () => {
  expect(place({ 'rate_limit.seconds': 'Too long.' })).toEqual({
    byField: { 'rate_limit.seconds': 'Too long.' },
    general: [],
  })
})

test('errors in a list land on the list, and say which entries', () => {
  expect(place({ 'allowed_paths.0': 'Bad.', 'allowed_paths.2': 'Worse.' }).byField).toEqual({
    allowed_paths: 'Entry 1: Bad. Entry 3: Worse.',
  })
})

test('the only entry of a list is not numbered', () => {
  expect(place({ 'allowed_paths.0': 'Bad.' }, 'c').byField).toEqual({ allowed_paths: 'Bad.' })
})

test('an error in a group lands on its first field', () => {
  expect(place({ rate_limit: 'Required.' }).byField).toEqual({ 'rate_limit.requests': 'Required.' })
})

test('an error with no field on the form is shown on top', () => {
  expect(place({ names: 'Unknown.', '': 'Not an object.' })).toEqual({
    byField: {},
    general: ['names: Unknown.', 'Not an object.'],
  })
  expect(place({}).general).toEqual(['The whole message.'])
})
