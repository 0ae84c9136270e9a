export interface SamplePage {
  path: string
  title: string
  text: string
  /** HTML that follows the text. */
  more?: string
}

export const SAMPLE_DAY = '2026-01-15'

/** Invented pages, spread so that each starter plan opens more of them than the one before. */
export const SAMPLE_PAGES: readonly SamplePage[] = [
  {
    path: '/blog/spring-tides',
    title: 'Why spring tides come all year',
    text: 'The name has nothing to do with the season. Twice a month the sun and the moon pull along one line, and the water springs higher up the quay than on any other day.',
    more: `
<h2>Springs and neaps</h2>
<p>A week later the two pull at right angles, and the tide is at its tamest. These sample heights show the difference; see <a href="/docs/intro/reading-a-tide-table">how to read a table</a>.</p>
<table>
<tr><th>Tide<th>Moon<th>High water
<tr><td>Spring<td>New or full<td>5.4 m
<tr><td>Neap<td>Half<td>4.1 m
</table>`,
  },
  {
    path: '/blog/night-ferry',
    title: 'A night on the last ferry',
    text: 'By the final crossing the cafe has closed and the deck belongs to nurses, bakers and one dog, who has made the trip so often that the crew count her with the passengers.',
  },
  {
    path: '/blog/mending-nets',
    title: 'Mending nets in winter',
    text: 'When the boats stay in, the loft fills. A torn net is hung by its corners, the hole is trimmed square, and the mesh is knotted back one row at a time.',
  },
  {
    path: '/docs/intro/reading-a-tide-table',
    title: 'Reading a tide table',
    text: 'Each row gives the time and height of high and low water. Heights are measured from chart datum, so add them to the depth on your chart.',
  },
  {
    path: '/docs/intro/first-visit',
    title: 'Your first visit by boat',
    text: 'Call the harbour office before you reach the outer mark, keep to the marked channel, and have lines and fenders ready on both sides.',
  },
  {
    path: '/docs/moorings/winter-berths',
    title: 'Winter berths',
    text: 'Berths are let from November to March. Double every line, guard it against chafe, and tell the office who holds a spare key.',
  },
  {
    path: '/docs/pilotage/north-channel',
    title: 'Pilotage: the north channel',
    text: 'Hold the two white beacons in line until the old lifeboat slip is abeam, then turn for the pier head. The bank to the east moves after every gale.',
  },
  {
    path: '/research/silt-survey',
    title: 'Ten years of silt',
    text: 'Soundings taken each April show the inner basin losing depth fastest where the river meets slack water behind the new breakwater.',
  },
  {
    path: '/research/landings',
    title: 'What the fleet lands',
    text: 'Shellfish now make up most of the value that crosses the quay, though the boats that catch them are the smallest in the harbour.',
  },
]

export const SAMPLE_ROBOTS =
  'User-agent: GPTBot\nUser-agent: Bytespider\nDisallow: /research/\n\nUser-agent: *\nAllow: /\n'
