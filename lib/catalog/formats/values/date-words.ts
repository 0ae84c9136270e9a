const ENGLISH = 'january february march april may june july august september october november december'.split(' ')
const LANGUAGES = 'de de-AT fr es pt it nl sv da nb fi pl tr ru uk el ro hu id'.split(' ')

/** With their hours from UTC. RFC 822's, and others that are plain enough. IST, for one, means three things. */
const ZONES = `z+0 ut+0 utc+0 gmt+0 est-5 edt-4 cst-6 cdt-5 mst-7 mdt-6 pst-8 pdt-7
  akst-9 akdt-8 hst-10 adt-3 nst-3.5 ndt-2.5 brt-3 wet+0 west+1 bst+1 cet+1 cest+2 mez+1 mesz+2 eet+2 eest+3 msk+3
  sast+2 hkt+8 sgt+8 jst+9 kst+9 awst+8 acst+9.5 acdt+10.5 aest+10 aedt+11 nzst+12 nzdt+13`
const ZONE_HOURS = new Map(Array.from(ZONES.matchAll(/([a-z]+)(\S+)/g), ([, name, hours]) => [name, Number(hours)]))

let otherMonths: Map<string, number> | undefined

export function zoneMinutesOf(name: string): number | undefined {
  const hours = ZONE_HOURS.get(name)
  return hours === undefined ? undefined : hours * 60
}

/** From 1 to 12, for a name or its short form in lower case. */
export function monthOf(word: string): number | undefined {
  if (word.length < 3 || /^(?:mon|tue|wed|thu|fri|sat|sun)$/.test(word)) return undefined
  const index = ENGLISH.findIndex((name) => name.startsWith(word))
  if (index >= 0) return index + 1
  otherMonths ??= listOtherMonths()
  return otherMonths.get(word) || undefined
}

/** A word that names different months in two languages gets 0. */
function listOtherMonths(): Map<string, number> {
  const months = new Map([['mrz', 3]])
  const styles = (['long', 'short'] as const).flatMap((month) => [{ month }, { month, day: 'numeric' as const }])
  const formats = LANGUAGES.flatMap((language) =>
    styles.map((style) => new Intl.DateTimeFormat(language, { ...style, timeZone: 'UTC' })),
  )
  for (const format of formats) {
    for (let month = 1; month <= 12; month += 1) {
      const part = format.formatToParts(Date.UTC(2000, month - 1, 15)).find(({ type }) => type === 'month')
      const name = part?.value.toLowerCase().replace('.', '') ?? ''
      months.set(name, (months.get(name) ?? month) === month ? month : 0)
    }
  }
  return months
}
